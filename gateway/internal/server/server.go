// Package server runs a house behind its two ports, and stops it in order.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	stdlog "log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/portal"
	"github.com/novate-fx/novate/spec"
)

// Limits on an HTTP client, and on each stage of a shutdown.
const (
	headerTimeout   = 10 * time.Second
	requestTimeout  = time.Minute
	idleTimeout     = 2 * time.Minute
	largestHeader   = 64 << 10
	shutdownTimeout = 10 * time.Second
)

// Options say what to run. FIX, HTTP and Redis override the settings where they are set.
type Options struct {
	Dir       housedir.Dir
	FIX, HTTP housedir.Address
	Redis     string
	// Clock stands a sandbox's business time still. It is zero for real time.
	Clock time.Time
	// Ticking lets business time run on from Clock.
	Ticking bool
	// RestoreOperator, if set, takes the secret that the file of hashes now gives it.
	RestoreOperator spec.PartyCode
	// AcceptLoss goes on, once, from a store that is behind what the house has acknowledged.
	AcceptLoss bool
	// AllowPlaintext lets a house with no TLS listen beyond loopback.
	AllowPlaintext bool
	Log            io.Writer
	// Ready is called once the house can register trades.
	Ready func(housedir.Addresses)

	// secure is nil if the ports have no TLS.
	secure *tls.Config
}

// Run serves until ctx ends, which is no error, or until the house cannot go on.
func Run(ctx context.Context, options Options) (err error) {
	standing, err := options.Dir.Standing()
	if err != nil {
		return err
	}
	settings := &standing.Settings
	settings.Redis.URL = cmp.Or(options.Redis, settings.Redis.URL)
	options.FIX, options.HTTP = cmp.Or(options.FIX, settings.Listen.FIX), cmp.Or(options.HTTP, settings.Listen.HTTP)
	if err := options.checkExposure(settings.TLS); err != nil {
		return err
	}
	log := settings.Logger(options.Log)
	if options.secure, err = serverTLS(settings.TLS, log); err != nil {
		return err
	}

	// The ports are tried first, so that a second start by mistake fails before it takes the store from the first.
	listener, err := options.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	h, err := house.Open(ctx, house.Options{
		Dir: options.Dir, Standing: standing, Clock: options.Clock, Ticking: options.Ticking,
		RestoreOperator: options.RestoreOperator, AcceptLoss: options.AcceptLoss, Log: log,
	})
	if err != nil {
		return err
	}
	defer func() {
		err = errors.Join(err, patiently(h.Close))
		h.Log.Info().Uint64("record", h.View().Record).Msg("stopped")
	}()
	budgetCollector(ctx, func() uint64 { return h.View().Record })
	return options.serve(ctx, h, listener)
}

// listen returns the HTTP listener, having seen that the FIX port is free too.
func (o Options) listen() (net.Listener, error) {
	listener, err := net.Listen("tcp", o.HTTP.String())
	if err != nil {
		return nil, fmt.Errorf("cannot listen for HTTP: %w; choose another address with --http", err)
	}
	trial, err := net.Listen("tcp", o.FIX.String())
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot listen for FIX: %w; choose another address with --fix", err), listener.Close())
	}
	listener = api.GatherWrites(listener)
	if o.secure != nil {
		listener = tls.NewListener(listener, o.secure)
	}
	return listener, trial.Close()
}

// serve answers HTTP from the start, so that a standby serves reads.
func (o Options) serve(ctx context.Context, h *house.House, listener net.Listener) (err error) {
	routes := api.New(h)
	web := &http.Server{
		ReadHeaderTimeout: headerTimeout, ReadTimeout: requestTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: largestHeader, ErrorLog: stdlog.New(webLog{h.Log}, "", 0),
	}
	routes.Attach(web)
	web.Handler = portal.Before(web.Handler)
	serving, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	go func() { fail(fmt.Errorf("the HTTP listener failed: %w", web.Serve(listener))) }()
	defer func() {
		routes.StopWaiting()
		if patiently(web.Shutdown) != nil {
			h.Log.Warn().Msg("dropped the HTTP requests that did not finish in time")
			err = errors.Join(err, web.Close())
		}
	}()

	h.Log.Info().Stringer("http", listener.Addr()).Msg("serving reads")
	err = o.lead(serving, h, listener.Addr())
	// Being told to stop is no error, and closing the house gives the cause of a halt.
	if h.Err() != nil || ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))) {
		return nil
	}
	return err
}

// lead waits to be the writer, opens the FIX port, and returns when it is time to stop.
func (o Options) lead(ctx context.Context, h *house.House, web net.Addr) (err error) {
	if err := h.Lead(ctx); err != nil {
		return err
	}
	acceptor, err := h.ListenFIX(o.FIX.String(), o.secure)
	if err != nil {
		return err
	}
	indexing, stopIndexing := context.WithCancel(ctx)
	var indexer sync.WaitGroup
	defer indexer.Wait()
	defer stopIndexing()
	indexer.Go(func() { lookup.Run(indexing, h.Registrar, &h.RecentTrades, h.Log) })
	addresses := housedir.Addresses{FIX: acceptor.Addr().String(), HTTP: web.String(), Certificate: h.Settings().TLS.Certificate}
	if err := o.Dir.RecordAddresses(addresses); err != nil {
		h.Log.Warn().Err(err).Msg("cannot record the addresses, so clients will need --url")
	}
	announce(h, acceptor.Addr(), web)
	o.Ready(addresses)

	select {
	case <-ctx.Done():
		h.Log.Info().Msg("shutting down")
	case <-h.Halted():
	}
	return cmp.Or(errors.Join(o.Dir.ForgetAddresses(addresses), acceptor.Close()), context.Cause(ctx))
}

func announce(h *house.House, fix, web net.Addr) {
	for _, address := range []net.Addr{fix, web} {
		if tcp, ok := address.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() && !h.Settings().TLS.IsOn() {
			h.Log.Warn().Stringer("address", address).Msg("listening beyond loopback with no TLS: secrets and trades travel in the clear")
		}
	}
	if h.View().Rules().Sandbox {
		h.Log.Info().Msg("this house is a sandbox, and its market is synthetic")
	}
	h.Log.Info().Stringer("fix", fix).Stringer("http", web).Time("business_time", h.Now()).Uint64("record", h.View().Record).Msg("ready")
}

func patiently(stop func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
	defer cancel()
	return stop(ctx)
}
