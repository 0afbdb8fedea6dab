package housedir

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/archive"
)

// Archive says where old records go, and when. It is not journalled, since its URL may hold a secret.
type Archive struct {
	URL      archive.Address `toml:"url"`
	KeepDays keptDays        `toml:"keep_days"`
}

var defaultArchive = Archive{KeepDays: keptDays{10}}

// check keeps the archive out of the store's folder, which operators are told to replace and remove.
func (a Archive) check(d Dir) error {
	if a.URL.From(string(d)).IsIn(d.Store()) {
		return fmt.Errorf("%s: the url under [archive] is in %s, and would be lost with the store; name a folder outside it", d.path(settingsFile), d.Store())
	}
	return nil
}

type keptDays struct{ Days int }

func (k *keptDays) UnmarshalText(text []byte) (err error) {
	const most = 10_000
	if k.Days, err = strconv.Atoi(strings.ReplaceAll(string(text), "_", "")); err != nil || k.Days < 1 || k.Days > most {
		return fmt.Errorf("%.40q must be a whole number of business days, from 1 to %d", text, most)
	}
	return nil
}

func (k keptDays) String() string { return strconv.Itoa(k.Days) }
