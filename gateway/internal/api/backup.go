package api

import (
	"net/http"

	"github.com/novate-fx/novate/registrar/backup"
)

func backupRoutes() []Route {
	return []Route{route(http.MethodGet, "/v1/backup", operators, "Download the journal as a backup", getBackup)}
}

// backupFile streams, so a failure can only cut it short, which a restore refuses.
type backupFile struct{ *call }

func getBackup(c *call, _ none) (backupFile, error) { return backupFile{c}, nil }

func (f backupFile) respond(w http.ResponseWriter) error { //nolint:unparam // The signature is responder's.
	w.Header().Set("Content-Type", "application/gzip")
	last := f.house.View().Record
	err := backup.Write(f.ctx, w, f.house.Archives(), last)
	f.house.Log.Err(err).Str("party", string(f.party.Code)).Uint64("record", last).Msg("a backup was asked for")
	return nil
}
