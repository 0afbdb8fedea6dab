package housedir

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"sort"
	"strings"
	"text/template"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec/sheet"
)

// Settings are the contents of novate.toml. Each value's type checks it as it
// is read, which lets an error name the line.
type Settings struct {
	House struct {
		Code    houseCode `toml:"code"`
		LEI     lei       `toml:"lei"`
		Sandbox bool      `toml:"sandbox"`
	} `toml:"house"`
	Listen struct {
		FIX       Address   `toml:"fix"`
		HTTP      Address   `toml:"http"`
		PortalURL portalURL `toml:"portal_url"`
	} `toml:"listen"`
	Log struct {
		Level  logLevel  `toml:"level"`
		Format logFormat `toml:"format"`
	} `toml:"log"`
	Redis struct {
		URL         string `toml:"url"`
		Prefix      string `toml:"prefix"`
		AllowUnsafe bool   `toml:"allow_unsafe"`
		Lease       period `toml:"lease"`
	} `toml:"redis"`
	TLS     TLS     `toml:"tls"`
	Limits  Limits  `toml:"limits"`
	Mail    Mail    `toml:"mail"`
	Archive Archive `toml:"archive"`
	OpenID  OpenID  `toml:"openid"`

	journalled

	// The file and its text, for errors.
	file, text string
}

// journalled has the sections, in the order in which they are written and adopted.
type journalled struct {
	Safeguards   safeguardsSection   `toml:"safeguards"`
	Registration registrationSection `toml:"registration"`
	Margin       marginSection       `toml:"margin"`
	Market       marketSection       `toml:"market"`
	Collateral   collateralSection   `toml:"collateral"`
	Treasury     treasurySection     `toml:"treasury"`
	Fund         fundSection         `toml:"fund"`
	Runs         runsSection         `toml:"runs"`
	Fixing       fixingSection       `toml:"fixing"`
	Exercise     exerciseSection     `toml:"exercise"`
	Delivery     deliverySection     `toml:"delivery"`
	Compression  compressionSection  `toml:"compression"`
	Transfer     transferSection     `toml:"transfer"`
	Default      defaultSection      `toml:"default"`
}

func defaultSettings() (s Settings) {
	s.House.Code.name = "NOVATE"
	s.Listen.FIX, s.Listen.HTTP = Address{loopback + ":9878"}, Address{loopback + ":8080"}
	s.Log.Level, s.Log.Format = defaultLogLevel, logFormat{}
	s.Redis.Prefix, s.Redis.Lease = "novate", period{3 * time.Second}
	s.Limits, s.Mail, s.Archive, s.OpenID = defaultLimits, defaultMail, defaultArchive, defaultOpenID
	unfounded := book.NewState()
	for _, section := range s.sections() {
		section.load(unfounded)
	}
	return s
}

//go:embed novate.toml.tmpl
var settingsTemplate string

func (s Settings) toml() ([]byte, error) {
	var file bytes.Buffer
	err := template.Must(template.New(settingsFile).Parse(settingsTemplate)).Execute(&file, s)
	for _, section := range s.sections() {
		fmt.Fprintf(&file, "\n[%s]\n", section.name)
		err = errors.Join(err, template.Must(template.New(section.name).Parse(section.template())).Execute(&file, section.section))
	}
	return file.Bytes(), err
}

func (d Dir) readSettings() (Settings, error) {
	data, err := d.read(settingsFile)
	if err != nil {
		return Settings{}, err
	}
	name, settings := d.path(settingsFile), defaultSettings()
	text, err := sheet.Text(data)
	if err != nil {
		return Settings{}, fmt.Errorf("%s: %w", name, err)
	}
	if err := settings.decode(text); err != nil {
		return Settings{}, locate(name, text, err)
	}
	if settings.House.LEI.code == "" {
		return Settings{}, fmt.Errorf("%s has no lei under [house]; add the house's LEI, which starts every UTI", name)
	}
	if err := errors.Join(settings.TLS.resolve(d), settings.Mail.resolve(d), settings.Archive.check(d)); err != nil {
		return Settings{}, err
	}
	settings.OpenID.resolve(d)
	settings.file, settings.text = name, text
	return settings, nil
}

func (s *Settings) decode(text string) error {
	return toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(s)
}

// locate puts the file and line on a decoder's error.
func locate(name, text string, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		errs := make([]error, len(unknown.Errors))
		for i, e := range unknown.Errors {
			line, _ := e.Position()
			errs[i] = fmt.Errorf("%s line %d: %s is not a setting; correct or remove it (docs/configuration.md lists them all)",
				name, line, strings.Join(e.Key(), "."))
		}
		return errors.Join(errs...)
	}
	all := strings.Split(text, "\n")
	line := lineOf(err, all)
	// Only the key is quoted, because a URL's value may hold a password.
	key, _, _ := strings.Cut(all[min(line, len(all))-1], "=")
	return fmt.Errorf("%s line %d, at %.60q: %s", name, line, strings.TrimSpace(key), strings.TrimPrefix(err.Error(), "toml: "))
}

// lineOf returns the line of an error. The decoder gives none for a wrong number,
// so that is found as the shortest start of the file that fails in the same way.
func lineOf(err error, all []string) int {
	if placed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := placed.Position()
		return line
	}
	return sort.Search(len(all), func(count int) bool {
		again := new(Settings).decode(strings.Join(all[:count], "\n"))
		return again != nil && again.Error() == err.Error()
	})
}
