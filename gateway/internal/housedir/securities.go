package housedir

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/revision"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// A security's haircut is in no file, but is announced like the others, as securities.ISIN.haircut.
const securitiesSection = "securities"

// haircuts are new ones, by ISIN.
type haircuts map[string]dollars

func (v Values) addHaircuts(s *book.State) {
	for isin, security := range collateral.Securities.All(s) {
		v[securitiesSection+"."+isin+".haircut"] = security.Haircut.String()
	}
}

func (h haircuts) set(path, text string) error {
	isin, field, _ := strings.Cut(path, ".")
	if field != "haircut" {
		return fmt.Errorf("the key must be like %s.ISIN.haircut", securitiesSection)
	}
	isin = strings.ToUpper(isin)
	if _, twice := h[isin]; twice {
		return errors.New("another key names the same security")
	}
	var haircut dollars
	err := parseInto(reflect.ValueOf(&haircut).Elem(), text)
	h[isin] = haircut
	return err
}

func (h haircuts) apply(tx *book.Tx) error {
	for _, isin := range slices.Sorted(maps.Keys(h)) {
		if err := collateral.SetHaircut(tx, isin, h[isin].Decimal); err != nil {
			return spec.Invalid.Because("%s.%.40s.haircut: %s", securitiesSection, isin, textOf(err))
		}
		revision.Count(tx, revision.Securities, "")
	}
	return nil
}
