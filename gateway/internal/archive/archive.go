// Package archive keeps a house's old records and rows in a folder or an S3 bucket.
//
// The Keeper seals them into segments, which never change, reads each back, and
// only then trims the store. The catalogue of segments, and an index of which one
// holds each row, are journalled and stay in the store. So memory does not grow
// with age, and a read that matches nothing old never leaves the store.
package archive

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"github.com/novate-fx/novate/registrar/store"
)

const (
	// blockPatience bounds a read that someone is waiting for, and filePatience the transfer of a whole segment.
	blockPatience = 3 * time.Second
	filePatience  = 2 * time.Minute
	// restAfterSilence is how long reads fail at once after one has had no answer.
	restAfterSilence = 2 * time.Second
	mostTransfers    = 32
)

// Options say where an archive is.
type Options struct {
	Address Address
	// CacheBytes bounds the unpacked blocks that are kept in memory.
	CacheBytes int
	Log        zerolog.Logger
}

// Archive reads a store together with what has been sealed out of it. A row in
// the store is newer than any in a segment. An error that comes from the
// archive's side wraps store.ErrArchiveAway.
type Archive struct {
	store   store.Reader
	options Options
	// bucket is nil if there is no address.
	bucket    bucket
	cache     *cache
	transfers chan struct{}

	// silentUntil is in Unix nanoseconds.
	silentUntil atomic.Int64
	// trimmed is a record up to which the store has been seen to hold none.
	trimmed  atomic.Uint64
	failures atomic.Uint64
	// probed says that the latest probe succeeded.
	probed atomic.Bool
	// lastFailure is nil until a read has failed.
	lastFailure atomic.Pointer[segmentError]
	logging     rate.Sometimes
}

var _ store.Reader = (*Archive)(nil)

// Open reaches nothing yet, so that a house starts with its archive away.
func Open(from store.Reader, options Options) (*Archive, error) {
	opened, err := options.Address.open()
	return &Archive{
		store: from, options: options, bucket: opened, cache: newCache(options.CacheBytes), transfers: make(chan struct{}, mostTransfers),
		logging: rate.Sometimes{Interval: 10 * time.Second},
	}, err
}

type fault string

const (
	missing     fault = "is missing"
	damaged     fault = "is damaged"
	unreachable fault = "cannot be reached"
	unwritable  fault = "cannot be written"
)

// segmentError may be shown to any party, so its text leaves out the cause, which can name hosts and paths.
type segmentError struct {
	name  string
	fault fault
	cause error
}

func (e *segmentError) Error() string { return fmt.Sprintf("archive segment %s %s", e.name, e.fault) }
func (*segmentError) Unwrap() error   { return store.ErrArchiveAway }

// WithCause adds to an error from the archive what only operators may see.
func WithCause(err error) error {
	if failure, is := errors.AsType[*segmentError](err); is {
		return fmt.Errorf("%w: %w", err, failure.cause)
	}
	return err
}

// isLost reports whether the archive has answered, and lacks a sound copy of a segment.
func isLost(err error) bool {
	failure, is := errors.AsType[*segmentError](err)
	return is && (failure.fault != unreachable || errors.Is(failure.cause, errNoPlace))
}

// fail counts a failure, and logs it unless another has just been.
func (a *Archive) fail(s Segment, how fault, cause error) error {
	failure := &segmentError{s.Name, how, cause}
	a.failures.Add(1)
	a.lastFailure.Store(failure)
	a.logging.Do(func() { a.options.Log.Error().Err(WithCause(failure)).Msg("cannot read the archive") })
	return failure
}

var (
	errNoAddress = errors.New("this process has no url under [archive] in novate.toml")
	errSilent    = errors.New("the archive does not answer")
	errSlow      = errors.New("the archive is too slow for the work that waits behind this read")
)

// download returns part of a segment's file, or with a length of zero all of it.
func (a *Archive) download(ctx context.Context, s Segment, offset, length int64) ([]byte, error) {
	patience := blockPatience
	switch {
	case store.IsWithoutArchive(ctx):
		return nil, a.fail(s, unreachable, errSlow)
	case length == 0:
		patience = filePatience
	case time.Now().UnixNano() < a.silentUntil.Load():
		return nil, a.fail(s, unreachable, errSilent)
	}
	data, err := a.transfer(ctx, patience, func(ctx context.Context) ([]byte, error) { return a.bucket.get(ctx, s.Name, offset, length) })
	switch {
	case err == nil:
		return data, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, errNoFile):
		return nil, a.fail(s, missing, err)
	case errors.Is(err, errSilent):
		a.silentUntil.Store(time.Now().Add(restAfterSilence).UnixNano())
	}
	return nil, a.fail(s, unreachable, err)
}

// transfer gives a call a goroutine of its own, since one to a hung network folder heeds no context.
func (a *Archive) transfer(ctx context.Context, patience time.Duration, call func(context.Context) ([]byte, error)) ([]byte, error) {
	if a.bucket == nil {
		return nil, errNoAddress
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errSilent)
	defer cancel()
	select {
	case a.transfers <- struct{}{}:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = call(ctx)
		<-a.transfers
		done <- err
	}()
	select {
	case err := <-done:
		if err == nil || ctx.Err() == nil {
			return data, err
		}
	case <-ctx.Done():
	}
	return nil, context.Cause(ctx)
}
