package codec_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestTheManualsSamplesAreTrue(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(spectest.Root(t), "docs", "fix.md"))
	if err != nil {
		t.Fatal(err)
	}
	engines := map[string]engine{
		"FIX.4.4":  {app: published(t, "FIX44")},
		"FIXT.1.1": {app: published(t, "FIX50SP2"), transport: published(t, "FIXT11")},
	}
	products := map[spec.Product]bool{}
	for _, sample := range regexp.MustCompile(`(?m)^8=(FIX[^|]+)\|[^`+"`"+`]*?\|10=\d+\|`).FindAllStringSubmatch(string(manual), -1) {
		raw := []byte(strings.NewReplacer("|", "\x01", "\n", "").Replace(sample[0]))
		engines[sample[1]].check(t, raw)
		if !strings.Contains(sample[0], "|35=AE|") && !strings.Contains(sample[0], "|35=AR|") {
			continue
		}
		if strings.Contains(sample[0], "|49=NOVATE|") {
			if _, err := codec.DecodeNotice(raw); err != nil {
				t.Errorf("%s: %v", sample[0], err)
			}
			continue
		}
		request, err := codec.Decode(raw)
		if err != nil || faultOf(request) != nil {
			t.Fatalf("%s: %v, %+v", sample[0], err, request.Body)
		}
		if presentation, isTrade := request.Body.(spec.Presentation); isTrade {
			products[presentation.Parts[0].Terms.Product] = true
		}
	}
	if len(products) != len(spec.Products()) {
		t.Errorf("the manual has samples only of %v", products)
	}
}
