package cli

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

// repricingFlags are those of a command that corrects a price after contracts have ended on it.
type repricingFlags struct {
	confirm, preview *bool
	reason           *string
}

func repricingFlagsOf(cmd *cobra.Command) repricingFlags {
	return repricingFlags{
		confirm: confirmFlag(cmd),
		preview: cmd.Flags().Bool("preview", false, "show each account's difference, and change nothing"),
		reason:  cmd.Flags().String("reason", "", "the `REASON`, which the members concerned read"),
	}
}

func (f repricingFlags) check() error {
	if *f.reason == "" && !*f.preview {
		return errors.New("give --reason to make the correction, or --preview to see what it would pay")
	}
	return nil
}

func correctFixingCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "correct CURRENCY DATE RATE", Short: "Correct a rate, and pay the difference on contracts that have settled", Args: arguments(3, 3, "a currency, a date and the right rate"),
		Example: `  novate fixings correct INR 2026-07-15 97.1 --preview --house sandbox
  novate fixings correct INR 2026-07-15 97.1 --reason "restated by the publisher" --house sandbox`,
	}
	flags := repricingFlagsOf(cmd)
	source := cmd.Flags().String("source", "", "survey or house, to correct a fallback")
	return asClient(withExport(cmd, api.PostFixingCorrectionPreview.Route), func(c *client, args []string) error {
		date, dateErr := spec.ParseDate(args[1])
		rate, rateErr := spec.ParseDecimal(args[2])
		if err := cmp.Or(dateErr, rateErr, flags.check()); err != nil {
			return usageError{cmd, err}
		}
		route := api.PostFixingCorrection
		if *flags.preview {
			route = api.PostFixingCorrectionPreview
		}
		return ask(c, route, with(api.FixingCorrection{
			Currency: spec.Currency(args[0]), Date: date, Rate: rate, Source: fixing.Source(*source), Confirm: *flags.confirm, Reason: *flags.reason,
		}), c.showRepricing)
	})
}

func compensateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compensate PAIR DATE PRICE", Short: "Compensate for options that ended on a wrong reference price", Args: arguments(3, 3, "a pair, a date and the right price"),
		Example: `  novate options compensate EUR/USD 2026-07-15 1.1532 --preview --house sandbox
  novate options compensate EUR/USD 2026-07-15 1.1532 --reason "two digits were swapped" --house sandbox`,
	}
	flags, cut := repricingFlagsOf(cmd), cutFlag(cmd)
	return asClient(withExport(cmd, api.PostExpiryCorrectionPreview.Route), func(c *client, args []string) error {
		price, err := parseExpiryPrice(args, *cut, *flags.confirm)
		if err = cmp.Or(err, flags.check()); err != nil {
			return usageError{cmd, err}
		}
		route := api.PostExpiryCorrection
		if *flags.preview {
			route = api.PostExpiryCorrectionPreview
		}
		return ask(c, route, with(api.ExpiryCorrection{ExpiryPrice: price, Reason: *flags.reason}), c.showRepricing)
	})
}

func (o output) showRepricing(r api.Repricing) {
	switch r.Outcome {
	case "unchanged":
		o.line("The price is %s already, and every contract has been paid at it. Nothing has changed.", r.Now)
		return
	case "previewed":
		o.line("Preview: %s", r.Summary)
	default:
		o.line("%s: %s", r.Correction, r.Summary)
	}
	if len(r.Differences) == 0 {
		o.line("It makes no difference to any contract.")
	} else {
		o.showDifferences(r)
	}
	for _, warning := range r.Warnings {
		o.warnOf(warning)
	}
	if r.Outcome == "previewed" {
		o.line("Nothing has changed. To make the correction, give --reason in place of --preview.")
	}
}

func (o output) showDifferences(r api.Repricing) {
	t := newTable("ACCOUNT", ">ENDED CONTRACTS", ">RECEIVES "+string(r.Currency), ">OPEN CONTRACTS", ">AT SETTLEMENT")
	for _, d := range r.Differences {
		t.add(string(d.Member)+"/"+d.Account, strconv.Itoa(d.Contracts), dollars(d.Amount), strconv.Itoa(d.OpenContracts), dollars(d.AtSettlement))
	}
	if !r.Rounding.IsZero() {
		t.add("house:rounding", "", dollars(r.Rounding), "", "")
	}
	t.print(o)
}

func (o output) printAmendments(c api.Contract) {
	if c.OriginalSettlementAmount != nil {
		o.line("  %s settled at %s, and its settlement amount is now %s", c.ID, spec.Dollars(*c.OriginalSettlementAmount), spec.Dollars(*c.SettlementAmount))
	}
	for _, a := range c.Corrections {
		o.line("  %s corrected the price to %s, and paid %s on %s", a.Correction, a.Price, a.Difference, c.ID)
	}
}
