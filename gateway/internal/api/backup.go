package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/archive"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/backup"
	"github.com/novate-fx/novate/spec"
)

// GetBackup is the route of backups.
var GetBackup = declare(http.MethodGet, "/v1/backup", operators.with(people.Admin),
	"Download the journal as a backup", getBackup, atOnce)

// FailureTrailer says why a backup was cut short.
const FailureTrailer = "Novate-Failure"

// backupFile streams, so a failure can only cut it short, which a restore refuses.
type backupFile struct {
	*call
	last uint64
}

// getBackup refuses while the journal holds a bid that an operator may not yet see.
func getBackup(c *call, _ None) (backupFile, error) {
	view := c.view
	for _, a := range defaults.Auctions(view, c.house.Now(), c.party) {
		if a.Status == defaults.Open && len(a.Bids) > 0 {
			return backupFile{}, spec.Conflict.Because("a backup would hold the sealed bids of auction %s; ask again from %s", a.ID, a.ClosesAt.Format(time.RFC3339))
		}
	}
	return backupFile{c, view.Record}, nil
}

func (f backupFile) respond(w http.ResponseWriter) error { //nolint:unparam // The signature is responder's.
	w.Header().Set("Content-Type", "application/gzip")
	w.Header().Set("Trailer", FailureTrailer)
	err := archive.WithCause(backup.Write(f.ctx, w, f.house.Archives(), f.last))
	if err != nil {
		w.Header().Set(FailureTrailer, err.Error())
	}
	f.house.Log.Err(err).Str("party", string(f.party.Code)).Uint64("record", f.last).Msg("a backup was asked for")
	return nil
}
