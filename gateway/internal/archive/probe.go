package archive

import (
	"context"
	"errors"
	"fmt"

	"github.com/novate-fx/novate/registrar/store"
)

// Houses that share an archive all write the same probe.
const (
	probeName = "probe.txt"
	probeText = "Novate writes this file to try its archive, until it has sealed a segment.\n"
)

// probe tries an archive that has no segment yet, so that a wrong address or
// secret is found at once, and not when the first day has grown old.
func (a *Archive) probe(ctx context.Context) error {
	back, err := a.transfer(ctx, blockPatience, func(ctx context.Context) ([]byte, error) {
		// It is not written each time, since a bucket may keep every version.
		if !a.probed.Load() {
			if err := a.bucket.put(ctx, probeName, []byte(probeText)); err != nil {
				return nil, err
			}
		}
		return a.bucket.get(ctx, probeName, 0, 0)
	})
	if err == nil && string(back) != probeText {
		err = errors.New("it came back changed")
	}
	if a.probed.Store(err == nil); err != nil {
		return fmt.Errorf("%w: %s cannot be written and read back: %w", store.ErrArchiveAway, probeName, err)
	}
	return nil
}
