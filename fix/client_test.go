package fix_test

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func dialClient(tb testing.TB, acceptor *fix.Acceptor, options client.Options) (*client.Client, error) {
	options.Party, options.Password, options.House = cmp.Or(options.Party, "VENUE"), cmp.Or(options.Password, password), "NOVATE"
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	defer cancel()
	c, err := client.Dial(ctx, acceptor.Addr().String(), options)
	if err == nil {
		tb.Cleanup(func() { c.Close() })
	}
	return c, err
}

func present(tb testing.TB, c *client.Client, id string) {
	tb.Helper()
	request, err := codec.Decode(wire(spec.FIX50, "35=AE|34=1|"+trade(spec.FIX50, id)))
	noError(tb, err)
	noError(tb, c.Send(request))
}

func receive(tb testing.TB, c *client.Client, id string) client.Message {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	defer cancel()
	got, err := c.Receive(ctx)
	noError(tb, err)
	if got.Status != spec.Novated || got.Answers == nil || got.Answers.MessageID != id {
		tb.Fatalf("want the answer to %s, got %q", id, got.Raw)
	}
	return got
}

func TestClientSendsTheSamples(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]client.Options{
		"ndf-fix44.fix":    {Party: "AFFIRM", Version: spec.FIX44},
		"ndf-fix50sp2.fix": {Party: "AAA"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sample, err := os.ReadFile(spectest.Shared(t, "samples/"+name))
			noError(t, err)
			c, err := dialClient(t, serve(t, newHouse(t), fix.Options{}), options)
			noError(t, err)
			for _, text := range []string{string(sample), "\uFEFF" + strings.ReplaceAll(string(sample), "\x01", "|") + "\r\n"} {
				noError(t, c.SendRaw([]byte(text)))
				receive(t, c, "MSG-1")
			}
			for _, bad := range []string{"", "<xml/>", "55=USD/INR|", string(sample) + string(sample)} {
				if c.SendRaw([]byte(bad)) == nil {
					t.Errorf("%q was sent", bad)
				}
			}
			noError(t, c.Logout(t.Context()))
		})
	}
}

func TestClientReportsRefusals(t *testing.T) {
	t.Parallel()
	acceptor := serve(t, newHouse(t), fix.Options{})
	_, err := dialClient(t, acceptor, client.Options{Password: "guess"})
	if refusal, ok := errors.AsType[*client.LogoutError](err); !ok || !strings.Contains(refusal.Text, "Password") {
		t.Fatalf("a wrong password gave %v", err)
	}
	c, err := dialClient(t, acceptor, client.Options{})
	noError(t, err)
	noError(t, c.SendRaw([]byte("35=D|11=ORDER")))
	_, err = c.Receive(t.Context())
	if rejection, ok := errors.AsType[*client.RejectError](err); !ok || rejection.Number != 2 {
		t.Fatalf("an order gave %v", err)
	}
	acceptor.Disconnect("VENUE")
	if _, err = c.Receive(t.Context()); err == nil || err.Error() != "the house has ended this session" {
		t.Fatalf("a disconnection gave %v", err)
	}
}

func TestClientRecoversGapsBothWays(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	c, err := dialClient(t, acceptor, client.Options{Reset: true})
	noError(t, err)
	present(t, c, "M1")
	if receive(t, c, "M1").Repeat {
		t.Error("a first answer is flagged")
	}
	c.Close()

	nextIn, nextOut := c.Numbers()
	c, err = dialClient(t, acceptor, client.Options{NextIn: nextIn - 1, NextOut: nextOut + 5})
	noError(t, err)
	present(t, c, "M2")
	if !receive(t, c, "M1").Repeat {
		t.Error("a resent answer is not flagged")
	}
	receive(t, c, "M2")
	noError(t, c.Logout(t.Context()))
	if booked := house.requests(); len(booked) != 2 {
		t.Errorf("the house got %d trades, not 2", len(booked))
	}
}

func TestClientAnswersTestRequests(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	house.announce("VENUE", 3)
	_, err := dialClient(t, serve(t, house, fix.Options{ConfirmAfter: 1}), client.Options{})
	noError(t, err)
	eventually(t, "receipt is proved", func() bool { return house.Session("VENUE").Delivered == 3 })
}
