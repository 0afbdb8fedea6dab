package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func forecastCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cash-forecast", Short: "Show all the cash to be paid and received in the next ten business days", Args: arguments(0, 0, "no argument"),
		Example: `  novate cash-forecast --house sandbox --as AAA
  novate cash-forecast --member BBB --currency USD --days 20 --house sandbox`,
	}
	return asList(cmd, api.GetCashForecast, (*client).showForecast)
}

func (o output) showForecast(all api.CashForecast) {
	if len(all.Totals) == 0 {
		o.line("Nothing is to be paid or received by %s.", all.To)
		return
	}
	final := map[bool]string{true: "yes", false: "no"}
	lines := newTable("DATE", "ACCOUNT", "WHAT", "CURRENCY", ">AMOUNT", "VIA", "FINAL", "STATUS", "DUE", "REFERENCE")
	for _, l := range all.Days {
		lines.add(l.Date.String(), l.Account.String(), string(l.Kind), string(l.Currency), figure(l.Currency, l.Amount),
			string(l.Via), final[l.Final], string(l.Status), instant(l.Due), l.Reference)
	}
	lines.print(o)
	o.readOn("after", all.Next)
	o.line("")
	totals := newTable("DATE", "MEMBER", "CURRENCY", ">THROUGH THE BANK", ">IN ACCOUNTS' CASH", ">NET", "FINAL")
	for _, t := range all.Totals {
		totals.add(t.Date.String(), string(t.Member), string(t.Currency), figure(t.Currency, t.Bank), figure(t.Currency, t.Account), figure(t.Currency, t.Amount), final[t.Final])
	}
	totals.print(o)
	o.line("This runs to %s. An amount is positive if the member receives it. An estimate takes prices and balances as they stand.", all.To)
}
