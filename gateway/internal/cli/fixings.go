package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func fixingsCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use: "fixings", Short: "Show, post or correct the rates that fix non-deliverables", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fixings --house sandbox\n  novate fixings post INR 2026-07-15 97.0 --house sandbox",
	}
	cmd.AddCommand(postFixingCommand(), correctFixingCommand(), importFixingsCommand(), fixedContractsCommand(), rateOptionsCommand(), replaceRateOptionCommand())
	return []*cobra.Command{asList(cmd, api.GetFixings, (*client).printFixings)}
}

func (o output) printFixings(all api.Fixings) {
	rates := newTable("DATE", "CURRENCY", ">RATE", "SOURCE", ">CORRECTIONS")
	for _, r := range all.Fixings {
		rates.add(r.Date.String(), string(r.Currency), r.Rate.String(), string(r.Source), strconv.Itoa(len(r.Corrections)))
	}
	rates.print(o)
	if o.readOn("after", all.Next); len(all.Due) == 0 {
		o.line("No rate is due.")
		return
	}
	o.line("")
	due := newTable("VALUATION", "CURRENCY", "STAGE", "AWAITS", "PUBLISHED ON", "LAST DAY", ">CONTRACTS")
	for _, w := range all.Due {
		due.add(w.ValuationDate.String(), string(w.Currency), string(w.Stage), w.Awaits.String(), w.PublishedOn.String(), w.LastDay.String(), strconv.Itoa(w.Contracts))
	}
	due.print(o)
}

func postingFlags(cmd *cobra.Command) (confirm *bool, reason *string) {
	return confirmFlag(cmd), cmd.Flags().String("reason", "", "correct a rate that the house already holds, for this `REASON`")
}

func postFixingCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "post CURRENCY DATE RATE", Short: "Post one rate, in the market's quotation", Args: arguments(3, 3, "a currency, a date and a rate"),
		Example: "  novate fixings post INR 2026-07-15 97.0 --house sandbox",
	}
	confirm, reason := postingFlags(cmd)
	source := cmd.Flags().String("source", "", "survey or house, for a fallback once postponement has run out")
	return asClient(cmd, func(c *client, args []string) (err error) {
		posting := fixing.Posting{Currency: spec.Currency(args[0]), Source: fixing.Source(*source), Confirm: *confirm, Reason: *reason}
		if posting.Date, err = spec.ParseDate(args[1]); err != nil {
			return usageError{cmd, err}
		}
		if posting.Rate, err = spec.ParseDecimal(args[2]); err != nil {
			return usageError{cmd, err}
		}
		return ask(c, api.PostFixing, with(posting), c.printFixingReceipt)
	})
}

func (o output) printFixingReceipt(r fixing.Receipt) {
	o.line("%s for %s at %s: %s. Open contracts fixed at it: %d.", r.Currency, r.Date, r.Rate.Rate, r.Outcome, r.Contracts)
	if r.Note != "" {
		o.line("  %s", r.Note)
	}
}

func importFixingsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Post a CSV file of currency, date and rate, all or nothing", Args: arguments(1, 1, "one CSV file"),
		Example: "  novate fixings import rates.csv --house sandbox",
	}
	confirm, reason := postingFlags(cmd)
	return asClient(cmd, func(c *client, args []string) error {
		data, err := readBounded(args[0], cmd.InOrStdin())
		if err != nil {
			return fmt.Errorf("%w; nothing was posted", err)
		}
		file := api.FixingsImportRequest{Name: args[0], Confirm: *confirm, Reason: *reason, Body: data}
		return ask(c, api.PostFixingsImport, file, func(all api.FixingReceipts) {
			for _, receipt := range all.Fixings {
				c.printFixingReceipt(receipt)
			}
		})
	})
}

func fixedContractsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "settlements", Short: "List the fixed contracts with their net settlement amounts", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fixings settlements --house sandbox --as AAA",
	}
	return asList(cmd, api.GetFixedContracts, func(c *client, all api.FixedContracts) {
		t := newTable("CONTRACT", "ACCOUNT", "PAIR", ">RATE", "SETTLES", ">AMOUNT USD", ">VARIATION", ">VARIATION TO COME", ">NET")
		for _, s := range all.Settlements {
			t.add(string(s.Contract), s.Account.String(), s.Pair.String(), s.Fixing.Rate.String(), s.Date.String(),
				dollars(s.Amount), dollars(s.Variation), dollars(s.Net.Sub(s.Forecast)), dollars(s.Forecast))
		}
		t.print(c)
		c.readOn("after", all.Next)
	})
}

func rateOptionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "options", Short: "List each currency's rate option", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fixings options --house sandbox",
	}
	return asList(cmd, api.GetRateOptions, (*client).printRateOptions)
}

func (o output) printRateOptions(all api.RateOptions) {
	t := newTable("CURRENCY", "RATE OPTION", "PUBLISHED", ">DAYS LATER", ">POSTPONEMENT")
	for _, l := range all.Listings {
		t.add(string(l.Currency), l.RateOption, l.PublishedAt+" "+l.Zone, strconv.Itoa(l.PublicationLag), strconv.Itoa(l.PostponementDays))
	}
	t.print(o)
	for _, r := range all.Replacements {
		o.line("From %s, %s fixes on %s.", r.From, r.Currency, r.RateOption)
	}
}

func replaceRateOptionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "replace CURRENCY RATE_OPTION DATE", Short: "Replace a discontinued rate option from a date", Args: arguments(3, 3, "a currency, its new rate option and a date"),
		Example: `  novate fixings replace RUB RUB.MOEX/RUB05 2026-08-03 --reason "no longer published" --house sandbox`,
	}
	reason := cmd.Flags().String("reason", "", "the `REASON`, which members read")
	return asClient(cmd, func(c *client, args []string) error {
		from, err := spec.ParseDate(args[2])
		if err != nil {
			return usageError{cmd, err}
		}
		replacement := api.RateReplacement{Currency: spec.Currency(args[0]), RateOption: args[1], From: from, Reason: *reason}
		return ask(c, api.PostRateOption, with(replacement), c.printRateOptions)
	})
}
