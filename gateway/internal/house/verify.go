package house

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// Verify checks a house's store without claiming it. A Redis URL overrides the settings.
func Verify(ctx context.Context, dir housedir.Dir, redisURL string) (verify.Report, error) {
	standing, err := dir.Standing()
	if err != nil {
		return verify.Report{}, err
	}
	settings := &standing.Settings.Redis
	settings.URL = cmp.Or(redisURL, settings.URL)
	settings.AllowUnsafe = true // Nothing is written, so nothing can be lost.
	if _, err := os.Stat(dir.Store()); err != nil && settings.URL == "" {
		return verify.Report{}, fmt.Errorf("%s has no store: either the house has never been served, or it is in Redis and needs --redis URL", dir)
	}
	opened, err := Options{Dir: dir, Standing: standing, Log: zerolog.Nop()}.openStore(ctx)
	if err != nil {
		return verify.Report{}, err
	}
	report, err := verify.Store(ctx, opened)
	if errors.Is(err, verify.ErrEmpty) && settings.URL != "" {
		err = fmt.Errorf("%w; check the URL's database, and the prefix under [redis] in novate.toml", err)
	}
	return report, errors.Join(err, opened.Close())
}
