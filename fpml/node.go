package fpml

import (
	"fmt"
	"iter"
	"regexp"
	"strings"
	"time"

	"github.com/beevik/etree"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// longestName is how much of an element's name a fault quotes.
const longestName = 80

// node is an element being read, or the absence of one. An absent node has no
// children and gives zero values. Reading goes on after a fault and the first
// one is kept, so a reader states what it wants and looks for a fault once.
type node struct {
	element *etree.Element
	first   *firstFault
}

type firstFault struct{ reason *spec.Reason }

// afresh returns the node with a record of faults of its own.
func (n node) afresh() node { return node{n.element, new(firstFault)} }

func (n node) fault() *spec.Reason { return n.first.reason }

func (n node) exists() bool { return n.element != nil }

func (n node) name() string { return n.element.Tag }

func (n node) isForeign() bool { return strings.HasPrefix(n.name(), foreign) }

// fail records a fault whose text follows the element's path.
func (n node) fail(code spec.Code, format string, args ...any) {
	if n.exists() && n.fault() == nil {
		n.first.reason = code.Because("%s %s", n.path(), fmt.Sprintf(format, args...))
	}
}

// path names the element by its last few steps, which are enough to find it.
func (n node) path() string {
	const steps = 4
	path := clip(n.name(), longestName)
	for element, step := n.element.Parent(), 1; step < steps && element != nil && element.Tag != ""; step++ {
		path = clip(element.Tag, longestName) + "/" + path
		element = element.Parent()
	}
	return path
}

func (n node) children() iter.Seq[node] {
	return func(yield func(node) bool) {
		if !n.exists() {
			return
		}
		for _, token := range n.element.Child {
			if element, ok := token.(*etree.Element); ok && !yield(node{element, n.first}) {
				return
			}
		}
	}
}

func (n node) all(name string) []node {
	var found []node
	for child := range n.children() {
		if child.name() == name {
			found = append(found, child)
		}
	}
	return found
}

// child returns the one child that has any of the names, which are its
// spellings or its alternatives. A second one is a fault.
func (n node) child(names ...string) node {
	found := node{first: n.first}
	for child := range n.children() {
		for _, name := range names {
			if child.name() != name {
				continue
			}
			if found.exists() {
				n.fail(spec.Malformed, "has %s after %s; it must have only one", name, found.name())
				return found
			}
			found = child
		}
	}
	return found
}

// need is child for an element that must be there.
func (n node) need(names ...string) node {
	found := n.child(names...)
	if !found.exists() {
		n.fail(spec.Malformed, "has no %s; it needs one", names[0])
	}
	return found
}

func (n node) attr(name string) string {
	if n.exists() {
		for _, attr := range n.element.Attr {
			if attr.Key == name && attr.Space == "" {
				return strings.TrimSpace(attr.Value)
			}
		}
	}
	return ""
}

func (n node) text() string {
	if !n.exists() {
		return ""
	}
	var text strings.Builder
	for _, token := range n.element.Child {
		switch token := token.(type) {
		case *etree.CharData:
			text.WriteString(token.Data)
		case *etree.Element:
			n.fail(spec.Malformed, "holds the element %s; it must hold only text", clip(token.Tag, longestName))
		}
	}
	return strings.TrimSpace(text.String())
}

// token reads an identifier or a code, and gives nothing for a bad one.
func (n node) token() string {
	text := n.text()
	if !spec.IsLine(text, maxToken) {
		n.fail(spec.Malformed, "is %.40q; it must be one line of at most %d characters", text, maxToken)
		return ""
	}
	return text
}

var zoneSuffix = regexp.MustCompile(`^(Z|[+-](0\d|1[0-4]):[0-5]\d)$`)

// date reads the day as written. A zone says where that day is; it does not move it.
func (n node) date() spec.Date {
	if !n.exists() {
		return 0
	}
	text := n.text()
	day := text
	if end := len(time.DateOnly); len(text) > end && zoneSuffix.MatchString(text[end:]) {
		day = text[:end]
	}
	date, err := spec.ParseDate(day)
	if err != nil {
		n.fail(spec.Malformed, "is %.40q; it must be a real date in the form YYYY-MM-DD", text)
	}
	return date
}

// adjustableDate prefers the adjusted date. It applies no convention: a day
// that would need one is no business day, and eligibility refuses it.
func (n node) adjustableDate() spec.Date {
	if adjusted := n.child("adjustedDate"); adjusted.exists() {
		return adjusted.date()
	}
	return n.need("unadjustedDate").date()
}

func (n node) decimal() decimal.NullDecimal {
	if !n.exists() {
		return decimal.NullDecimal{}
	}
	value, err := spec.ParseDecimal(n.text())
	if err != nil {
		n.fail(spec.Malformed, "cannot be read: %v", err)
	}
	return decimal.NullDecimal{Decimal: value, Valid: err == nil}
}

func (n node) currency() spec.Currency {
	if !n.exists() {
		return ""
	}
	currency, err := spec.ParseCurrency(n.text())
	if err != nil {
		n.fail(spec.Malformed, "is %.40q; it must be a three-letter currency code such as USD", n.text())
	}
	return currency
}

func (n node) statedAmount() spec.StatedAmount {
	return spec.StatedAmount{Currency: n.need("currency").currency(), Amount: n.child("amount").decimal()}
}

func (n node) money() spec.Money {
	return spec.Money{Currency: n.need("currency").currency(), Amount: n.need("amount").decimal().Decimal}
}

// either reads one of two words, and reports whether it is the first.
func (n node) either(first, second string) bool {
	text := n.text()
	if !strings.EqualFold(text, first) && !strings.EqualFold(text, second) {
		n.fail(spec.Malformed, "is %.40q; it must be %s or %s", text, first, second)
	}
	return strings.EqualFold(text, first)
}
