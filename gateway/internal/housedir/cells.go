package housedir

import (
	"fmt"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec/sheet"
)

// code reads a name that the house keeps in capitals.
func code[Code ~string](row *sheet.Row, column string) Code {
	return Code(strings.ToUpper(row.Text(column)))
}

func codes[Code ~string](row *sheet.Row, column string) (list []Code) {
	for _, text := range row.List(column) {
		list = append(list, Code(strings.ToUpper(text)))
	}
	return list
}

var wordSpelling = strings.NewReplacer(" ", "-", "_", "-")

// choice reads one of a few fixed words, in any case.
func choice[Word ~string](row *sheet.Row, column string, words ...Word) Word {
	return sheet.Parse(row, column, func(text string) (Word, error) {
		at := slices.IndexFunc(words, func(word Word) bool { return strings.EqualFold(string(word), wordSpelling.Replace(text)) })
		if at < 0 {
			return "", fmt.Errorf("write one of %s", join(words, ", "))
		}
		return words[at], nil
	})
}

// lines remembers where each key of a file came, so that no row silently replaces another.
type lines map[string]int

func (l lines) once(row *sheet.Row, column, key string) {
	if first, repeated := l[key]; repeated {
		row.Fail(column, "%s is on line %d too; keep one of the rows", key, first)
		return
	}
	l[key] = row.Line
}

func join[Word ~string](words []Word, separator string) string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return strings.Join(texts, separator)
}

func yesOrNo(flag bool) string {
	if flag {
		return "yes"
	}
	return "no"
}
