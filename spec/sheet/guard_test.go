package sheet_test

import (
	"testing"

	"github.com/novate-fx/novate/spec/sheet"
)

func TestInertTextNeverStartsAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "A-1": "A-1", "=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@A": "'@A", "\tA": "'\tA", "\rA": "'\rA", "\x20=1": "' =1", "a;=1": "a;'=1",
	} {
		if got := sheet.Inert(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
