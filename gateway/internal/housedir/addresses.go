package housedir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// Addresses are where a running house listens, as HOST:PORT.
type Addresses struct {
	FIX  string `json:"fix"`
	HTTP string `json:"http"`
	// Certificate is the path of the house's own. It is empty if the ports have no TLS.
	Certificate string `json:"certificate,omitempty"`
}

// RecordAddresses tells clients where the house is. A client never sees half of the file.
func (d Dir) RecordAddresses(addresses Addresses) error {
	data, err := json.Marshal(addresses)
	if err != nil {
		return err
	}
	draft := d.path(addressesFile + ".new")
	if err := os.WriteFile(draft, append(data, '\n'), publicFile); err != nil {
		return err
	}
	return os.Rename(draft, d.path(addressesFile))
}

// ForgetAddresses removes the record, unless a later process has made it its own.
func (d Dir) ForgetAddresses(own Addresses) error {
	if recorded, _ := d.Addresses(); recorded != own {
		return nil
	}
	return os.Remove(d.path(addressesFile))
}

// Addresses returns where the house was last known to listen.
func (d Dir) Addresses() (addresses Addresses, err error) {
	data, err := os.ReadFile(d.path(addressesFile))
	if errors.Is(err, fs.ErrNotExist) {
		return addresses, fmt.Errorf("no house is serving from %s; start it with: novate serve %[1]s", d)
	}
	if err == nil {
		err = json.Unmarshal(data, &addresses)
	}
	if err != nil {
		return addresses, fmt.Errorf("cannot read %s: %w; pass --url", d.path(addressesFile), err)
	}
	return addresses, nil
}
