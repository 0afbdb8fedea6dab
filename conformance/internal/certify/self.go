package certify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

// play has the reference client do every step. It knows only what a firm is told, and ticks nothing itself.
func play(ctx context.Context, protocol spec.Protocol, address, secret string) error {
	relay := &rig.House{FIX: address, HTTP: address, Secrets: map[spec.PartyCode]string{firm: secret}}
	if protocol.IsFIX() {
		return playFIX(ctx, relay, protocol)
	}
	return playFpML(ctx, relay)
}

func presentation(name stepName) spec.Presentation {
	submission := spec.Submission{TradeID: "SELF-" + strings.ToUpper(string(name)), Deal: sample(name)}
	return spec.Presentation{Parts: []spec.Part{{Submission: submission}}}
}

// playBusiness does what is the same in every protocol, and returns the trade that waits for consent.
func playBusiness(ctx context.Context, line rig.Line) (spec.ClearingID, error) {
	var errs []error
	ask := func(request spec.Body, want spec.Status) spec.ClearingID {
		answer, err := line.Ask(ctx, request)
		if err == nil && answer.Status != want {
			err = fmt.Errorf("%s, where %s was expected", summary(answer), want)
		}
		errs = append(errs, err)
		return answer.ClearingID
	}
	for _, product := range spec.Products() {
		ask(presentation(stepOf(product)), spec.Novated)
	}
	ask(presentation(rejection), spec.Rejected)
	repeated := ask(presentation(stepOf(spec.NDF)), spec.Novated)
	ask(spec.Cancellation{ClearingID: repeated}, spec.Cancelled)
	pending := ask(presentation(consent), spec.PendingConsent)
	return pending, errors.Join(errs...)
}

func playFIX(ctx context.Context, relay *rig.House, version spec.Protocol) error {
	options := client.Options{Party: firm, Version: version}
	session, err := relay.LogOn(ctx, options)
	if err != nil {
		return err
	}
	defer session.Close()
	pending, err := playBusiness(ctx, session)
	if err != nil {
		return err
	}
	if _, err := session.Hear(ctx, pending); err != nil {
		return err
	}
	// The client asks for the withheld answer by itself.
	if _, err := session.Ask(ctx, presentation(resend)); err != nil {
		return err
	}
	if _, err := session.Ask(ctx, presentation(recovery)); err == nil {
		return errors.New("the connection should have been cut")
	}
	options.NextIn, options.NextOut = session.Numbers()
	return recoverFIX(ctx, relay, options)
}

func recoverFIX(ctx context.Context, relay *rig.House, options client.Options) error {
	session, err := relay.LogOn(ctx, options)
	if err != nil {
		return err
	}
	defer session.Close()
	lost := presentation(recovery).Parts[0].TradeID
	if _, err := session.Await(ctx, func(m client.Message) bool { return m.TradeID == lost }); err != nil {
		return err
	}
	return session.Logout(ctx)
}

func playFpML(ctx context.Context, relay *rig.House) error {
	line, err := relay.Line(ctx, firm, spec.FpML)
	if err != nil {
		return err
	}
	pending, err := playBusiness(ctx, line)
	if err != nil {
		return err
	}
	for _, after := range []uint64{0, 1} {
		if err := readUntilNovated(ctx, relay, after, pending); err != nil {
			return err
		}
	}
	if _, err := line.Ask(ctx, presentation(recovery)); err == nil {
		return errors.New("the connection should have been cut")
	}
	_, err = line.Ask(ctx, presentation(recovery))
	return err
}

func readUntilNovated(ctx context.Context, relay *rig.House, after uint64, id spec.ClearingID) error {
	for {
		page, err := rig.Get[struct {
			Messages []spec.Notice
			Next     uint64
		}](ctx, relay, firm, fmt.Sprintf("%s?after=%d", outboxPath, after))
		if err != nil || slices.ContainsFunc(page.Messages, func(n spec.Notice) bool { return n.ClearingID == id && n.Status == spec.Novated }) {
			return err
		}
		after = page.Next
	}
}
