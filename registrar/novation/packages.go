package novation

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// gathering is a package whose parts have not all come.
type gathering struct {
	spec.Package
	Deadline time.Time `json:"deadline"`
	// Seen counts the parts so far, and Last is the latest of those that wait.
	Seen int             `json:"seen"`
	Last spec.ClearingID `json:"last,omitempty"`
	// Parts came before those, under the first release.
	Parts []spec.ClearingID `json:"parts,omitempty"`
	// Spoilt is set once the package has failed. Its later parts fail with it.
	Spoilt *spec.Reason `json:"spoilt,omitempty"`
}

// gatherings is keyed by source and package ID. An ID is free again once its
// package has come whole or timed out.
var gatherings = book.NewTable[gathering]("package")

func (g gathering) timer(key string) book.Timer {
	return book.Timer{At: g.Deadline, Kind: PackageTimer, Subject: key}
}

func (g gathering) registrations(tx *book.Tx) []*registration {
	return findParts(tx, g.Parts, g.Last)
}

// findParts returns the listed trades, and then the parts up to a last one in the order in which they came.
func findParts(tx *book.Tx, listed []spec.ClearingID, last spec.ClearingID) (parts []*registration) {
	for _, id := range listed {
		parts = append(parts, findRegistration(tx, id))
	}
	for id := last; id != ""; id = parts[len(parts)-1].PreviousPart {
		parts = append(parts, findRegistration(tx, id))
	}
	slices.Reverse(parts[len(listed):])
	return parts
}

// gather adds a part to its package, and registers the package if that was the
// last. A nil registration stands for a part that admit refused.
func (d Desk) gather(tx *book.Tx, source spec.PartyCode, stated spec.Package, r *registration) {
	if len(stated.ID) > longestID {
		return // admit has refused this part, and will refuse each of the others.
	}
	key := book.TradeKey(source, stated.ID)
	g, open := gatherings.Get(tx.State, key)
	if open && !tx.Now.Before(g.Deadline) {
		timeOutPackage(tx, key)
		open = false
	}
	if !open {
		g = gathering{Package: stated, Deadline: tx.Now.Add(tx.Rules().PackageTimeOut)}
		tx.SetTimer(g.timer(key))
	}
	g.Seen++
	if g.Spoilt == nil {
		g.Spoilt = checkPart(tx.Rules(), g, stated, r)
	}
	complete := g.Seen >= g.Size
	if g.Spoilt == nil && !complete {
		r.CutOff, r.PreviousPart, g.Last = g.Deadline, g.Last, r.ID
		r.record(tx, spec.PendingPackage)
		pending.Put(tx, string(r.ID), *r)
		gatherings.Put(tx, key, g)
		return
	}
	registrations := g.registrations(tx)
	if r != nil {
		registrations = append(registrations, r)
	}
	if g.Parts, g.Last = nil, ""; complete {
		g.close(tx, key)
	} else {
		gatherings.Put(tx, key, g)
	}
	if g.Spoilt != nil {
		reject(tx, registrations, &refusal{Reason: g.Spoilt})
		return
	}
	var previous spec.ClearingID
	for _, part := range registrations {
		part.PreviousPart, part.LastPart, previous = previous, r.ID, part.ID
	}
	d.register(tx, registrations)
}

func (g gathering) close(tx *book.Tx, key string) {
	tx.ClearTimer(g.timer(key))
	gatherings.Delete(tx, key)
}

func checkPart(rules *book.Rules, g gathering, stated spec.Package, r *registration) *spec.Reason {
	switch {
	case r == nil:
		return spec.PackageInvalid.Because("another part of package %q was malformed or reused a trade ID, and a package registers whole or not at all", g.ID)
	case stated.Size < 2 || stated.Size > rules.LargestPackage:
		return spec.PackageInvalid.Because("package %q has a size of %d; it must have from 2 to %d trades", g.ID, stated.Size, rules.LargestPackage)
	case stated.Size != g.Size:
		return spec.PackageInvalid.Because("the parts of package %q give its size as both %d and %d; they must agree", g.ID, g.Size, stated.Size)
	}
	return nil
}

func checkUSVenues(tx *book.Tx, registrations []*registration) *refusal {
	onUSVenue := func(r *registration) bool { return r.ExecutedOn != "" && tx.Party(r.ExecutedOn).US }
	for _, r := range registrations[1:] {
		if onUSVenue(r) != onUSVenue(registrations[0]) {
			return &refusal{Reason: spec.PackageInvalid.Because("only some trades of package %q were made on a US venue; if one was, all must be", r.Package.ID)}
		}
	}
	return nil
}

func timeOutPackage(tx *book.Tx, key string) {
	g, _ := gatherings.Get(tx.State, key)
	g.close(tx, key)
	reject(tx, g.registrations(tx), &refusal{Reason: spec.PackageIncomplete.Because("only %d of the %d trades of package %q had come by %s; send them all again under new IDs",
		g.Seen, g.Size, g.ID, g.Deadline.Format(time.RFC3339))})
}

// withdraw takes a waiting trade out of its package, if it has one, and rejects
// the rest. The caller gives the trade its own end.
func withdraw(tx *book.Tx, r *registration) {
	if r.Package == nil {
		return
	}
	reason := spec.PackageInvalid.Because("trade %q of package %q was withdrawn, and a package registers whole or not at all", r.TradeID, r.Package.ID)
	others := together(tx, r)
	if r.Status == spec.PendingPackage {
		key := book.TradeKey(r.Source, r.Package.ID)
		g, _ := gatherings.Get(tx.State, key)
		others = g.registrations(tx)
		g.Parts, g.Last, g.Spoilt = nil, "", reason
		gatherings.Put(tx, key, g)
	}
	reject(tx, slices.DeleteFunc(others, func(other *registration) bool { return other.ID == r.ID }), &refusal{Reason: reason})
}
