package archive

import (
	"context"
	"errors"
	"net/url"
	"path/filepath"
	"strings"
)

// bucket holds files by name.
type bucket interface {
	// put returns once the whole file is durable. Nobody sees a part of it.
	put(ctx context.Context, name string, data []byte) error
	// get returns as much as the file has of a range. A length of zero is the whole file.
	get(ctx context.Context, name string, offset, length int64) ([]byte, error)
}

var (
	errNoPlace = errors.New("there is no such folder or bucket")
	errNoFile  = errors.New("there is no such file")
)

// Address is where an archive is. The zero Address is nowhere.
type Address struct {
	// public is the address less its credentials.
	public string
	folder string
	s3     *s3Address
}

var errAddress = errors.New("the url must be empty, or like file:///var/lib/novate/archive or s3://BUCKET/PREFIX?endpoint=https://HOST")

// UnmarshalText never quotes the address, which may hold a secret.
func (a *Address) UnmarshalText(text []byte) (err error) {
	if *a = (Address{}); len(text) == 0 {
		return nil
	}
	parsed, err := url.Parse(string(text))
	if err != nil || parsed.Opaque != "" || parsed.Fragment != "" {
		return errAddress
	}
	switch path := parsed.Host + parsed.Path; {
	case parsed.Scheme == "s3":
		a.s3, err = parseS3(parsed)
	case parsed.Scheme != "file" || path == "" || parsed.User != nil || parsed.RawQuery != "":
		return errAddress
	case strings.ContainsAny(path[:1], "~$") || path != strings.TrimSpace(path):
		return errors.New("the url's folder starts with ~ or $, which are not expanded, or ends in a space; write its whole path, as in file:///var/lib/novate/archive")
	case strings.EqualFold(parsed.Host, "localhost") && parsed.Path != "":
		a.folder = filepath.FromSlash(parsed.Path) // The standard's name for this machine.
	default:
		a.folder = filepath.FromSlash(path)
	}
	parsed.User = nil
	a.public = parsed.String()
	return err
}

// String returns the address without its credentials.
func (a Address) String() string { return a.public }

// IsSet reports whether there is an archive.
func (a Address) IsSet() bool { return a.public != "" }

// From takes a relative folder from a directory.
func (a Address) From(dir string) Address {
	if a.folder != "" && !filepath.IsAbs(a.folder) {
		a.folder = filepath.Join(dir, a.folder)
	}
	return a
}

// IsIn reports whether the archive is a given folder, or is inside it.
func (a Address) IsIn(dir string) bool {
	// Without a working directory both stay empty, and nothing else works either.
	outer, _ := filepath.Abs(dir)
	inner, _ := filepath.Abs(a.folder)
	path, err := filepath.Rel(outer, inner)
	return a.folder != "" && err == nil && filepath.IsLocal(path)
}

func (a Address) open() (bucket, error) {
	switch {
	case a.s3 != nil:
		return a.s3.open()
	case a.folder != "":
		return folder(a.folder), nil
	default:
		return nil, nil
	}
}
