package api

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// PostReference is the route of reference data.
var PostReference = declare(http.MethodPost, "/v1/reference", operators.with(people.Admin),
	"Load CSV files of reference data, all or nothing", postReference, takes(csvMedia, "multipart/form-data"), needsApproval, versioned(partiesRecord))

// Loaded says what a load changed, or in a dry run would change.
type Loaded struct {
	DryRun  bool                `json:"dry_run"`
	Changes []roster.Difference `json:"changes"`
	// IgnoredColumns are those that mean nothing to the house, each with its file.
	IgnoredColumns []string `json:"ignored_columns,omitempty"`
}

// ReferenceRequest is one CSV file, or a form of several.
type ReferenceRequest struct {
	DryRun      bool   `query:"dry_run" help:"show what would change, and change nothing"`
	Confirm     bool   `query:"confirm" help:"take deposits that are far above the usual size"`
	ContentType string `header:"Content-Type"`
	Body        Document
}

func postReference(c *call, in ReferenceRequest) (Loaded, error) {
	files, err := in.files()
	if err != nil {
		return Loaded{}, spec.Malformed.Because("the form cannot be read: %.200v", err)
	}
	load, ignored, err := housedir.ReadReference(files)
	if err != nil {
		return Loaded{}, spec.Invalid.Because("%v", err)
	}
	if err := c.checkLasting("a party's secret"); err != nil && len(load.Secrets) > 0 {
		return Loaded{}, err
	}
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.Name
	}
	// The files stay out of the cause, because they may hold hashes. The record has every row that they changed.
	changes, err := c.house.ChangeRoster(c.ctx, house.RosterChange{
		Check: func(s *book.State) *spec.Reason { return c.checkOwnSecret(s, load) },
		Cause: c.cause("load reference data", strings.Join(names, ", ")), Load: load, DryRun: in.DryRun, Confirmed: in.Confirm,
	})
	return Loaded{in.DryRun, append([]roster.Difference{}, changes...), ignored}, err
}

// checkOwnSecret keeps an operator from locking itself out with a hash whose secret nobody has.
func (c *call) checkOwnSecret(s *book.State, load roster.Load) *spec.Reason {
	own := c.party.Code
	for _, row := range load.Secrets {
		if holder := row.Edit.Hash.Holder(s); row.Edit.Party == own && (holder == nil || holder.Code != own) {
			return spec.Conflict.Because("%s: a load cannot replace the secret of %s, who is making it; remove the row, and use novate secret",
				row.Source, own)
		}
	}
	return nil
}

// files returns the parts of a form, or else the body as one file.
func (r ReferenceRequest) files() (files []housedir.File, _ error) {
	const mostFiles = 1000
	mediaType, parameters, _ := mime.ParseMediaType(r.ContentType)
	if mediaType != "multipart/form-data" {
		return []housedir.File{{Name: "the file", Data: r.Body}}, nil
	}
	if !bytes.Contains(r.Body, []byte("--"+parameters["boundary"]+"--")) {
		return nil, errors.New("it has no closing boundary, so it may be cut short")
	}
	form := multipart.NewReader(bytes.NewReader(r.Body), parameters["boundary"])
	for {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) && len(files) > 0 {
			return files, nil
		}
		if err != nil {
			return nil, err
		}
		if len(files) == mostFiles {
			return nil, fmt.Errorf("it has more than %d files; load fewer at a time", mostFiles)
		}
		data, err := io.ReadAll(part)
		if err != nil {
			return nil, err
		}
		files = append(files, housedir.File{Name: cmp.Or(part.FileName(), part.FormName()), Data: data})
	}
}
