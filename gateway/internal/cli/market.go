package cli

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec/sheet"
)

func marketCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use: "market [ITEM]", Short: "Show, load, contribute or correct market data", Args: arguments(0, 1, "at most one pair or currency"),
		Example: "  novate market --house sandbox\n  novate market USD/INR --house sandbox",
	}
	set := &cobra.Command{
		Use: "set JSON", Short: "Load an operator's prices for the next run", Args: arguments(1, 1, "the prices as JSON"),
		Example: `  novate market set '{"spot": {"USD/INR": "97"}}' --house sandbox`,
	}
	confirm := confirmFlag(set)
	quote := &cobra.Command{
		Use: "quote JSON", Short: "Contribute a member's quotes", Args: arguments(1, 1, "the quotes as JSON"),
		Example: `  novate market quote '{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "95.9"}]}' --house sandbox --as AAA`,
	}
	cmd.AddCommand(closeCommands()...)
	cmd.AddCommand(
		marketImportCommand(),
		asClient(set, func(c *client, args []string) error {
			return askVerbatim(c, api.PostMarket, api.With[market.Prices]{}, withConfirm([]byte(args[0]), *confirm), c.printLoad)
		}),
		asClient(quote, contribute),
	)
	return []*cobra.Command{asClient(withExport(cmd, api.GetMarket.Route), func(c *client, args []string) error {
		return ask(c, api.GetMarket, api.MarketRequest{Item: optional(args)}, func(r market.Report) { c.printMarket(r, len(args) > 0) })
	})}
}

func contribute(c *client, args []string) error {
	return askVerbatim(c, api.PostQuotes, api.With[api.Quotes]{}, []byte(args[0]), func(r market.Receipt) {
		c.line("Quotes accepted: %d. Refused: %d.", r.Accepted, len(r.Refused))
		for _, refusal := range r.Refused {
			c.line("  %s", refusal.Reason)
		}
	})
}

func marketImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE...", Short: "Load the house's CSV files, and the ECB's and FRED's downloads, all or nothing",
		Example: "  novate market import eurofxref-hist.zip fredgraph.csv --house live", Args: arguments(1, 1000, "one or more files"),
	}
	load := withFilters(cmd, api.PostMarketImport, api.MarketImportRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		body, err := zipFiles(args)
		if err != nil {
			return err
		}
		return load.ask(c, api.MarketImportRequest{Body: body}, c.printLoad)
	})
}

// zipFiles makes one request of many files, so that they load together or not at all.
func zipFiles(names []string) ([]byte, error) {
	var body bytes.Buffer
	archive := zip.NewWriter(&body)
	for _, name := range names {
		if err := addToZip(archive, name); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return body.Bytes(), err
}

func addToZip(archive *zip.Writer, name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > sheet.MostBytes {
		return fmt.Errorf("%s is larger than the %d MiB that an import takes; split it", name, sheet.MostBytes>>20)
	}
	entry, err := archive.Create(name)
	if err == nil {
		_, err = io.Copy(entry, file)
	}
	return err
}

func (c *client) printLoad(s market.Summary) {
	c.line("Prices loaded for the next run: %d. Days of history added or changed: %d.", s.Prices, s.Days)
	for _, note := range s.Notes {
		c.line("%s.", note)
	}
	c.printLacking(s.Lacking)
}

func (c *client) printLacking(lacking map[string][]string) {
	if len(lacking) == 0 {
		return
	}
	t := newTable("FOR", "STILL LACKING")
	for _, subject := range slices.Sorted(maps.Keys(lacking)) {
		t.add(subject, strings.Join(lacking[subject], ", "))
	}
	t.print(c)
}

// printMarket shows spot and overnight rates and whatever is flagged, unless it is to show all.
func (c *client) printMarket(r market.Report, all bool) {
	if r.Synthetic {
		c.line("This market is synthetic.")
	}
	if r.Basis != nil {
		c.line("The basis is of %s. The next run would use:", r.Basis.At.UTC().Format(time.RFC3339))
	}
	t := newTable("ITEM", "VALUE", "SOURCE", "FRESH QUOTES", "FLAGGED")
	for _, h := range r.Items {
		if all || len(h.Flags) > 0 || strings.HasSuffix(h.Item, " spot") || strings.HasSuffix(h.Item, " overnight") {
			t.add(h.Item, fmt.Sprintf("%.8g", h.Value), string(h.Source), strconv.Itoa(h.Fresh), strconv.FormatBool(len(h.Flags) > 0))
		}
	}
	t.print(c)
	for _, warning := range r.Warnings {
		c.line("Warning: %s.", warning)
	}
	c.printLacking(r.Lacking)
}
