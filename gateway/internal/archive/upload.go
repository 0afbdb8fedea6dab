package archive

import (
	"context"
	"errors"

	"github.com/novate-fx/novate/registrar/book"
)

// uploadKey has, beside the newest segment, the last that was about to be written.
const uploadKey = "upload"

// noteUpload journals a segment before its file is written, so that no crash leaves a file that the house does not know.
func (k *Keeper) noteUpload(ctx context.Context, s Segment) error {
	noted, _, err := newest.Read(ctx, k.Archive.store, uploadKey)
	if err != nil || noted.Name == s.Name {
		return err
	}
	return k.journal(ctx, "write segment", s.Name, func(tx *book.Tx) { newest.Put(tx, uploadKey, s) })
}

// adoptUpload catalogues the file that was written after the last segment, if there is one, and returns the segment
// that is then last. To delete the file would not be safe: a copy of the house, restored from a backup, may rely on it.
func (k *Keeper) adoptUpload(ctx context.Context, last Segment) (Segment, error) {
	a := k.Archive
	s, _, err := newest.Read(ctx, a.store, uploadKey)
	if err != nil || s.Number != last.Number+1 || s.First != last.Last+1 {
		return last, err
	}
	file, err := a.transfer(ctx, filePatience, func(ctx context.Context) ([]byte, error) { return a.bucket.get(ctx, s.Name, 0, 0) })
	switch {
	case errors.Is(err, errNoFile), errors.Is(err, errNoPlace), err == nil && checksum(file) != s.SHA256:
		return last, nil
	case err != nil:
		return last, &segmentError{s.Name, unwritable, err}
	}
	all, err := a.readWhole(ctx, s)
	if err != nil {
		return last, err
	}
	// The crash may have come before the file's name was durable.
	if err := a.upload(ctx, s, file, all); err != nil {
		return last, err
	}
	s.URL, s.TotalBytes, k.resumed = a.options.Address.String(), last.TotalBytes+s.Bytes, false
	return k.catalogue(ctx, s, all)
}
