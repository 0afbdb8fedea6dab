package xmldoc

import (
	"unicode"
	"unicode/utf8"
)

// Builder writes an indented document from top to bottom. Names come from the
// program. Texts and attribute values may come from anyone.
type Builder struct {
	out  []byte
	open []string
}

// Attr is an attribute.
type Attr struct{ Name, Value string }

// NewBuilder starts a document.
func NewBuilder() *Builder {
	const usualSize = 12 << 10
	return &Builder{out: append(make([]byte, 0, usualSize), usualDeclaration...)}
}

// Open starts an element that holds others.
func (b *Builder) Open(name string, attrs ...Attr) {
	b.startTag(name, attrs)
	b.out = append(b.out, '>')
	b.open = append(b.open, name)
}

// Close ends the element that was opened last.
func (b *Builder) Close() {
	name := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	b.newLine()
	b.endTag(name)
}

// Leaf writes an element that holds only text, or nothing.
func (b *Builder) Leaf(name, text string, attrs ...Attr) {
	b.startTag(name, attrs)
	if text == "" {
		b.out = append(b.out, "/>"...)
		return
	}
	b.out = append(b.out, '>')
	b.escape(text)
	b.endTag(name)
}

// Finish closes what is still open and returns the document.
func (b *Builder) Finish() []byte {
	for len(b.open) > 0 {
		b.Close()
	}
	return append(b.out, '\n')
}

func (b *Builder) startTag(name string, attrs []Attr) {
	b.newLine()
	b.out = append(append(b.out, '<'), name...)
	for _, attr := range attrs {
		b.out = append(append(append(b.out, ' '), attr.Name...), `="`...)
		b.escape(attr.Value)
		b.out = append(b.out, '"')
	}
}

func (b *Builder) endTag(name string) {
	b.out = append(append(append(b.out, "</"...), name...), '>')
}

func (b *Builder) newLine() {
	const indented = "\n                                "
	b.out = append(b.out, indented[:min(1+2*len(b.open), len(indented))]...)
}

// escape replaces what XML cannot carry at all, where encoding/xml would also
// keep line breaks, which no value of ours may hold.
func (b *Builder) escape(text string) {
	plain := 0
	for plain < len(text) && isPlain(text[plain]) {
		plain++
	}
	b.out = append(b.out, text[:plain]...)
	for _, r := range text[plain:] {
		switch {
		case r == '<':
			b.out = append(b.out, "&lt;"...)
		case r == '>':
			b.out = append(b.out, "&gt;"...)
		case r == '&':
			b.out = append(b.out, "&amp;"...)
		case r == '"':
			b.out = append(b.out, "&quot;"...)
		case unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF:
			b.out = utf8.AppendRune(b.out, utf8.RuneError)
		default:
			b.out = utf8.AppendRune(b.out, r)
		}
	}
}

func isPlain(c byte) bool { return c > '&' && c <= '~' && c != '<' && c != '>' }
