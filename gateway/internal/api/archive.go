package api

import (
	"net/http"

	"github.com/novate-fx/novate/gateway/internal/archive"
	"github.com/novate-fx/novate/gateway/internal/people"
)

// The routes of the archive.
var (
	GetArchive = declare(http.MethodGet, "/v1/archive", operators.with(people.View),
		"Show what has been sealed in the archive, and any failure", getArchive, atOnce)
	SealArchive = declare(http.MethodPost, "/v1/archive/seal", operators.with(people.Admin),
		"Seal all that is old enough now, and wait until that is done", sealArchive)
)

// Archive is the state of the house's archive.
type Archive archive.Status

func getArchive(c *call, _ None) (Archive, error) {
	status, err := c.house.Keeper.Status(c.ctx)
	return Archive(status), err
}

func sealArchive(c *call, _ None) (Archive, error) {
	if err := c.house.Keeper.SealNow(c.ctx); err != nil {
		if failure := c.house.Keeper.LastStatus().SealFailure; failure != "" {
			return Archive{}, unavailable.Because("the house cannot seal, and goes on trying: %s", failure)
		}
		return Archive{}, err
	}
	return getArchive(c, None{})
}
