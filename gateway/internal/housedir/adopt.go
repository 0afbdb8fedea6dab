package housedir

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/novate-fx/novate/engine/settlement/redating"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// What the files said when they were last read. Only what they have changed
// since is taken over, so a file never undoes a change made on the running house.
var (
	filedRules     = book.NewCell[book.Rules]("filed_rules")
	filedCalendars = book.NewTable[spec.Calendar]("filed_calendar")
)

// adopt takes over what has changed in the identity, the catalogue and the calendars.
func adopt(a *adoption, files Standing) error {
	tx := a.Tx
	adoptCalendars(tx, files.Calendars)
	was, rules := filedRules.Value(tx.State), files.Rules
	if same(was, rules) {
		return nil
	}
	if live := tx.Rules(); live != nil {
		rules = mergeRules(*live, was, files.Rules)
		if a.guarded {
			a.ignore(catalogueValues(live.Catalogue), catalogueValues(rules.Catalogue))
			rules.Catalogue = live.Catalogue
		}
		if reason := checkRules(tx.State, rules); reason != nil {
			return reason
		}
	}
	tx.SetRules(rules)
	filedRules.Set(tx, files.Rules)
	return nil
}

// adoptCalendars takes a holiday that is new in the files as announced now, and so has open contracts re-dated.
func adoptCalendars(tx *book.Tx, filed []spec.Calendar) {
	var changed []spec.Calendar
	for _, now := range filed {
		key := string(now.Centre)
		if was, _ := filedCalendars.Get(tx.State, key); !sameCalendar(was, now) {
			changed = append(changed, mergeCalendar(tx.Calendar(now.Centre), was, now))
			filedCalendars.Put(tx, key, now)
		}
	}
	redating.Enact(tx, changed, redating.Change{At: tx.Now, Announced: tx.Now, Reason: "the house's files have changed"})
}

// checkRules refuses the changes that a founded house cannot bear.
func checkRules(s *book.State, rules book.Rules) *spec.Reason {
	if live := s.Rules(); rules.House.Code != live.House.Code || rules.Sandbox != live.Sandbox {
		return spec.Conflict.Because("the house in this store was founded with code = %q and sandbox = %t, which cannot change; "+
			"put them back in novate.toml, or use another store", live.House.Code, live.Sandbox)
	}
	if contract := firstUnlisted(s, rules.Catalogue, ""); contract != nil {
		return spec.Conflict.Because("the files no longer list %s, but the %s contract %s is open in it; put its row back",
			contract.Terms.Pair, contract.Terms.Product, contract.ID)
	}
	return nil
}

// firstUnlisted returns an open contract, from an ID on, whose pair a catalogue lacks.
func firstUnlisted(s *book.State, catalogue spec.Catalogue, from spec.ContractID) *spec.Contract {
	for _, contract := range book.Contracts.From(s, string(from)) {
		_, cleared := catalogue.Listing(contract.Terms.Pair)
		if contract.Terms.Product.IsDeliverable() {
			cleared = slices.Contains(catalogue.Pairs, contract.Terms.Pair)
		}
		if !cleared {
			return contract
		}
	}
	return nil
}

func mergeRules(live, was, now book.Rules) book.Rules {
	rules := mergeFields(live, was, now)
	l, w, n := live.Catalogue, was.Catalogue, now.Catalogue
	rules.Catalogue = spec.Catalogue{
		Listings: mergeLists(l.Listings, w.Listings, n.Listings, func(listing spec.Listing) spec.Currency { return listing.Currency }),
		Pairs:    mergeLists(l.Pairs, w.Pairs, n.Pairs, func(pair spec.Pair) spec.Pair { return pair }),
		Centres:  mergeMaps(l.Centres, w.Centres, n.Centres),

		Conventions: mergeMaps(l.Conventions, w.Conventions, n.Conventions),
		DayCounts:   mergeMaps(l.DayCounts, w.DayCounts, n.DayCounts),
	}
	// A pair that was announced keeps its centres when the files drop their last pair in one of its currencies.
	for _, pair := range rules.Catalogue.Pairs {
		for _, currency := range []spec.Currency{pair.Base, pair.Quote} {
			rules.Catalogue.Centres[currency] = cmp.Or(rules.Catalogue.Centres[currency], l.Centres[currency], n.Centres[currency])
		}
	}
	// An edit elsewhere in a currency's row must not bring back a rate option that has been replaced.
	for i, listing := range rules.Catalogue.Listings {
		pair := spec.MarketPair(spec.USD, listing.Currency)
		inForce, isLive := l.Listing(pair)
		before, wasFiled := w.Listing(pair)
		if after, isFiled := n.Listing(pair); isLive && wasFiled && isFiled {
			rules.Catalogue.Listings[i] = mergeFields(inForce, before, after)
		}
	}
	return rules
}

// mergeFields returns live with each field that differs between was and now
// taken from now. It goes by reflection so that no new setting can be forgotten.
func mergeFields[Struct any](live, was, now Struct) Struct {
	merged, before, after := reflect.ValueOf(&live).Elem(), reflect.ValueOf(was), reflect.ValueOf(now)
	for i := range merged.NumField() {
		switch field := merged.Field(i); {
		case same(before.Field(i).Interface(), after.Field(i).Interface()):
		case field.Kind() == reflect.Map:
			field.Set(mergeEntries(field, before.Field(i), after.Field(i)))
		default:
			field.Set(after.Field(i))
		}
	}
	return live
}

// mergeEntries is mergeMaps for a field, so that an edit for one currency undoes no change for another.
func mergeEntries(live, was, now reflect.Value) reflect.Value {
	merged := cloneMap(live)
	for key := range was.Seq2() {
		if !now.MapIndex(key).IsValid() {
			merged.SetMapIndex(key, reflect.Value{})
		}
	}
	for key, value := range now.Seq2() {
		if old := was.MapIndex(key); !old.IsValid() || !same(old.Interface(), value.Interface()) {
			merged.SetMapIndex(key, value)
		}
	}
	return merged
}

func cloneMap(of reflect.Value) reflect.Value {
	clone := reflect.MakeMap(of.Type())
	for key, value := range of.Seq2() {
		clone.SetMapIndex(key, value)
	}
	return clone
}

// mergeMaps returns live with the entries added, changed and removed between was and now.
func mergeMaps[K comparable, V any](live, was, now map[K]V) map[K]V {
	merged := map[K]V{}
	maps.Copy(merged, live)
	for key := range was {
		if _, kept := now[key]; !kept {
			delete(merged, key)
		}
	}
	for key, value := range now {
		if old, had := was[key]; !had || !same(old, value) {
			merged[key] = value
		}
	}
	return merged
}

// mergeLists is mergeMaps for lists. It keeps live's order, and puts what is new last.
func mergeLists[K comparable, V any](live, was, now []V, key func(V) K) (list []V) {
	index := func(values []V) map[K]V {
		indexed := map[K]V{}
		for _, value := range values {
			indexed[key(value)] = value
		}
		return indexed
	}
	merged := mergeMaps(index(live), index(was), index(now))
	for _, candidate := range slices.Concat(live, now) {
		if value, kept := merged[key(candidate)]; kept {
			list = append(list, value)
			delete(merged, key(candidate))
		}
	}
	return list
}

// same compares values as the journal would hold them, so 1.0 and 1 are one decimal.
func same[V any](a, b V) bool {
	first, firstErr := json.Marshal(a)
	second, secondErr := json.Marshal(b)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
