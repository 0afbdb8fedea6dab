package housedir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

const (
	publicFile  fs.FileMode = 0o644
	privateFile fs.FileMode = 0o600
	folder      fs.FileMode = 0o755
)

// Plan is what a new house's files will say. Each party gets a random secret.
type Plan struct {
	LEI     string
	Sandbox bool
	// Guarded turns every safeguard on.
	Guarded  bool
	Roster   roster.Change
	Deposits []roster.Receipt
	// Market holds the market's files by name.
	Market map[string][]byte
}

// Create writes a new house. It overwrites nothing.
func (d Dir) Create(plan Plan) error {
	files, err := plan.files()
	if err != nil {
		return err
	}
	for _, name := range []string{settingsFile, storeFolder} {
		if _, err := os.Lstat(d.path(name)); err == nil {
			return fmt.Errorf("%s already holds a house; run it with novate serve %[1]s, or choose another directory", d)
		}
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(d.path(name)); err == nil {
			return fmt.Errorf("%s is in the way; move it, or choose another directory", d.path(name))
		}
	}
	// The settings come last, so that a directory with them is a whole house.
	for _, name := range append(slices.DeleteFunc(names, func(name string) bool { return name == settingsFile }), settingsFile) {
		if err := d.create(name, files[name]); err != nil {
			return err
		}
	}
	return nil
}

func (d Dir) create(name string, data []byte) error {
	mode := publicFile
	if name == credentialsFile {
		mode = privateFile
	}
	if err := os.MkdirAll(filepath.Dir(d.path(name)), folder); err != nil {
		return err
	}
	file, err := os.OpenFile(d.path(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func (p Plan) files() (map[string][]byte, error) {
	settings := defaultSettings()
	settings.House.LEI, settings.House.Sandbox = lei{p.LEI}, p.Sandbox
	if p.Guarded {
		settings.Safeguards.turnAllOn()
	}
	settingsText, err := settings.toml()
	if err != nil {
		return nil, err
	}
	secrets := newCredentials(p.Roster.Parties)
	secretsText, err := json.MarshalIndent(secrets, "", "  ")
	if err != nil {
		return nil, err
	}
	catalogue := spec.DefaultCatalogue()
	files := map[string][]byte{
		settingsFile:     settingsText,
		currenciesFile:   listingGrid(catalogue).csv(),
		deliverablesFile: deliverableGrid(catalogue).csv(),
		holidaysFile:     sheet.NewWriter("centre", "date", "name", "action").Bytes(),
		partiesFile:      partiesCSV(p.Roster.Parties),
		accountsFile:     accountsCSV(p.Roster.Accounts),
		clearingFile:     clearingCSV(p.Roster.Parties),
		limitsFile:       limitsCSV(p.Roster.Parties),
		collateralFile:   depositsCSV(p.Deposits),
		hashesFile:       secrets.hashesCSV(),
		credentialsFile:  append(secretsText, '\n'),
	}
	for name, data := range p.Market {
		files[filepath.Join(marketFolder, name)] = data
	}
	return files, nil
}
