package codec

import (
	"slices"
	"strings"
	"sync"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// Limits on one message, far above real use.
const (
	maxGroupEntries = 100
	// maxQuoteEntries has room for a bid and an offer on all that a pair has.
	maxQuoteEntries = 200
	// maxFields counts only the fields that we read.
	maxFields = 1000
	// maxIdentifier is in bytes.
	maxIdentifier = 128
)

// entry numbers one entry of a repeating group within its message.
type entry int32

// top is the message's top level.
const top entry = 0

type field struct {
	tag   tag.Tag
	in    entry
	value string
}

// group is one occurrence of a repeating group.
type group struct {
	count tag.Tag
	in    entry
	// stated is what the count says, and found is how many entries have begun.
	stated, found int
	// first is the tag that starts each entry. It is whichever came first.
	first tag.Tag
	// Room is set aside for the stated entries, numbered from start.
	start entry
	// awaitsCount marks a group of one entry that its fields have begun.
	awaitsCount bool
}

func (g *group) current() entry { return g.start + entry(g.found) - 1 }

// report is a message sorted into its groups. Its getters note the first fault
// and return a zero value, so that a reading runs top to bottom and is checked
// once. Its values share the message's memory: clone whatever is kept.
type report struct {
	fields []field
	groups []group
	// present has a bit for the tags of the fields, so that most absent ones need no search.
	present tagSet
	// open indexes the groups being read, outermost first.
	open      []int
	lastEntry entry
	// references are those of the first side and the second. They are unsure if one may stand in the wrong side.
	references       [2]string
	referencesUnsure bool
	fault            *spec.Reason
}

// tagSet may hold tags that were not added to it.
type tagSet [16]uint64

func (s *tagSet) add(t tag.Tag) { s[uint(t)/64%16] |= 1 << (uint(t) % 64) }

func (s *tagSet) mayHave(t tag.Tag) bool { return s[uint(t)/64%16]&(1<<(uint(t)%64)) != 0 }

func (r *report) keep(f field) {
	r.fields = append(r.fields, f)
	r.present.add(f.tag)
}

var reports = sync.Pool{New: func() any { return new(report) }}

// parse reads as much as it can. The caller releases the report.
func parse(raw []byte) *report { return parseBy(places, raw) }

func parseBy(layout map[tag.Tag]place, raw []byte) *report {
	r := reports.Get().(*report)
	for s := (scanner{rest: string(raw)}); s.rest != ""; {
		t, value, fault := s.next()
		if fault != nil {
			r.refuse(fault)
		} else if at, isRead := layout[t]; isRead {
			r.add(t, value, at)
		}
	}
	for _, g := range r.groups {
		if g.found != g.stated {
			r.malformed("%s is %d, but the group has %d; it must be the number of entries", g.count, g.stated, g.found)
		}
	}
	return r
}

func (r *report) release() {
	clear(r.fields)
	*r = report{fields: r.fields[:0], groups: r.groups[:0], open: r.open[:0]}
	reports.Put(r)
}

func (r *report) refuse(fault *spec.Reason) {
	if r.fault == nil {
		r.fault = fault
	}
}

func (r *report) because(code spec.Code, format string, args ...any) {
	if r.fault == nil {
		r.fault = code.Because(format, args...)
	}
}

func (r *report) malformed(format string, args ...any) { r.because(spec.Malformed, format, args...) }

func (r *report) add(t tag.Tag, value string, at place) {
	if t == tag.ClOrdID {
		r.addReference(value)
		return
	}
	if at.mayBeBlank && value == "" || at.mayBeZero && strings.Trim(value, "0.") == "" {
		return
	}
	if value == "" {
		r.malformed("%s is empty; give it a value or leave it out", t)
		return
	}
	// Past the limit the top level is still read, for the identifiers to echo.
	if len(r.fields) >= maxFields && (at.anywhere || at.group != 0) {
		r.malformed("%s is past the limit of %d fields that the house reads in one message", t, maxFields)
		return
	}
	for at.isInteger && len(value) > 1 && value[0] == '0' {
		value = value[1:]
	}
	if at.anywhere {
		r.keep(field{t, top, value})
		return
	}
	if at.isCount && r.countsEarlierEntry(t, value) {
		return
	}
	in, placed := r.locate(t, value, at)
	if !placed {
		return
	}
	if earlier := r.get(in, t); earlier != "" {
		r.malformed("%s appears twice, as %+.40q and %+.40q; it must appear once", t, earlier, value)
		return
	}
	r.keep(field{t, in, value})
	if at.isCount {
		r.openGroup(t, in, value)
	}
}

// locate returns the entry to which a field belongs, and starts it if need be.
func (r *report) locate(t tag.Tag, value string, at place) (entry, bool) {
	depth := slices.IndexFunc(r.open, func(i int) bool { return r.groups[i].count == at.group })
	if depth < 0 && at.group != 0 && !at.alsoTop {
		if only, found := r.onlyEntry(at); found {
			return only, true
		}
		r.malformed("%s, with the value %+.40q, is outside its group; it must follow %s", t, value, at.group)
		return top, false
	}
	if depth < 0 {
		r.closeFullGroups()
		return top, true
	}
	g := &r.groups[r.open[depth]]
	r.open = r.open[:depth+1]
	startsEntry := g.found == 0 || t == g.first
	switch full := g.found == g.stated; {
	case full && at.alsoTop && (startsEntry || r.has(g.current(), t)):
		r.closeFullGroups()
		return top, true
	case full && startsEntry:
		r.malformed("%s is %d, but %s starts a further entry with %+.40q; it must be the number of entries", g.count, g.stated, t, value)
		return top, false
	case startsEntry:
		g.first = t
		g.found++
	}
	return g.current(), true
}

// onlyEntry returns the one entry to which a field outside its group can belong.
func (r *report) onlyEntry(at place) (_ entry, found bool) {
	if !at.loose {
		return top, false
	}
	if r.has(top, at.group) {
		first, end := r.entries(top, at.group)
		return first, end == first+1
	}
	r.lastEntry++
	r.keep(field{at.group, top, "1"})
	r.groups = append(r.groups, group{count: at.group, stated: 1, found: 1, start: r.lastEntry, awaitsCount: true})
	return r.lastEntry, true
}

// countsEarlierEntry takes a count that follows the fields that it counts.
func (r *report) countsEarlierEntry(count tag.Tag, value string) bool {
	at := slices.IndexFunc(r.groups, func(g group) bool { return g.count == count && g.awaitsCount })
	if at < 0 {
		return false
	}
	r.groups[at].awaitsCount = false
	if stated, _ := wholeNumber(value); stated != 1 {
		r.malformed("%s is %+.40q, but a field of the group comes before it; it must come first, or be 1", count, value)
	}
	return true
}

// closeFullGroups leaves open a group that awaits entries, because a top-level
// field among them is out of place but not ambiguous.
func (r *report) closeFullGroups() {
	for len(r.open) > 0 {
		last := len(r.open) - 1
		if g := r.groups[r.open[last]]; g.found < g.stated {
			return
		}
		r.open = r.open[:last]
	}
}

func (r *report) openGroup(count tag.Tag, in entry, value string) {
	stated, isNumber := wholeNumber(value)
	most := maxGroupEntries
	if count == tag.NoMDEntries {
		most = maxQuoteEntries
	}
	if !isNumber || stated > most {
		r.malformed("%s is %+.40q; it must be a whole number up to %d", count, value, most)
		return
	}
	r.open = append(r.open, len(r.groups))
	r.groups = append(r.groups, group{count: count, in: in, stated: stated, start: r.lastEntry + 1})
	r.lastEntry += entry(stated)
}

// get returns a field's value, or nothing if it is absent.
func (r *report) get(in entry, t tag.Tag) string {
	if !r.present.mayHave(t) {
		return ""
	}
	for i := range r.fields {
		if f := &r.fields[i]; f.tag == t && f.in == in {
			return f.value
		}
	}
	return ""
}

func (r *report) has(in entry, t tag.Tag) bool { return r.get(in, t) != "" }

// firstOf returns the first of the tags that is present, or else the first.
func (r *report) firstOf(in entry, tags ...tag.Tag) tag.Tag {
	for _, t := range tags {
		if r.has(in, t) {
			return t
		}
	}
	return tags[0]
}

// entries returns a group's entries, which run from first up to but not including end.
func (r *report) entries(in entry, count tag.Tag) (first, end entry) {
	for _, g := range r.groups {
		if g.count == count && g.in == in {
			return g.start, g.start + entry(g.found)
		}
	}
	return 0, 0
}

// agreed returns a term that may be repeated, under any of its tags, but not contradicted.
func (r *report) agreed(tags ...tag.Tag) (tag.Tag, string) {
	t := r.firstOf(top, tags...)
	first := r.get(top, t)
	for _, f := range r.fields {
		switch {
		case !slices.Contains(tags, f.tag) || strings.EqualFold(f.value, first):
		case f.tag == t:
			r.because(spec.InconsistentTerms, "%s is both %+.40q and %+.40q; it must be the same wherever it appears", t, first, f.value)
		default:
			r.disagree(f.tag, f.value, t, first)
		}
	}
	return t, first
}

func (r *report) disagree(t tag.Tag, value string, other tag.Tag, otherValue string) {
	r.because(spec.InconsistentTerms, "%s is %+.40q, but %s is %+.40q; they must agree", t, value, other, otherValue)
}
