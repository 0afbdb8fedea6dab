package housedir

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

type registrationSection struct {
	ConsentCutOff  period             `toml:"consent_cut_off"`
	PackageTimeOut period             `toml:"package_time_out"`
	LargestPackage packageSize        `toml:"largest_package"`
	BlockSize      dollars            `toml:"block_size"`
	BlockSizes     map[string]dollars `toml:"block_sizes"`

	ExemptLoss      float64 `toml:"exempt_loss"`
	ExemptShortfall dollars `toml:"exempt_shortfall"`
	ShortfallStep   dollars `toml:"shortfall_step"`
	OffMarket       float64 `toml:"off_market"`
}

var (
	filedRegistration = book.NewCell[*book.Rules]("filed_registration")
	filedLimits       = book.NewCell[*novation.Limits]("filed_registration_limits")
)

func (r *registrationSection) load(from *book.State) {
	rules := cmp.Or(from.Rules(), new(book.DefaultRules(spec.House{})))
	r.ConsentCutOff, r.PackageTimeOut = period{rules.ConsentCutOff}, period{rules.PackageTimeOut}
	r.LargestPackage, r.BlockSize = packageSize{rules.LargestPackage}, dollars{rules.BlockSize}
	r.BlockSizes = byName(rules.BlockSizes)
	limits := novation.LimitsOf(from)
	r.ExemptLoss, r.OffMarket = limits.ExemptLoss, limits.OffMarket
	r.ExemptShortfall, r.ShortfallStep = dollars{limits.ExemptShortfall}, dollars{limits.ShortfallStep}
}

func (*registrationSection) template() string {
	return `# These numbers are this house's own choices, not LCH's.
# How long a member has to consent to a client's trade.
consent_cut_off = "{{.ConsentCutOff}}"
# How long a package's first part waits for its last.
package_time_out = "{{.PackageTimeOut}}"
# The most trades in one package.
largest_package = {{.LargestPackage}}
# A venue's trade below this size in USD skips the risk check. With 0, none does.
block_size = "{{.BlockSize}}"
# It is checked after all if one side would lose more than this percentage of its size.
exempt_loss = {{.ExemptLoss}}
# With safeguards.cap_venue_shortfall, how far in USD such trades may take an account beyond its cover.
exempt_shortfall = "{{.ExemptShortfall}}"
# Each further call or report on such an account is at least this percentage of those before.
shortfall_step = "{{.ShortfallStep}}"
# With safeguards.reject_off_market, the percentage by which a trade of today may be from the market.
off_market = {{.OffMarket}}

# Block sizes for single pairs, in USD.
[registration.block_sizes]
# "USD/INR" = "25000000"
`
}

func (r *registrationSection) adopt(a *adoption) error {
	live := *a.Rules()
	sizes, err := r.blockSizes(a.catalogue, live)
	if err != nil {
		return err
	}
	limits := novation.Limits{
		ExemptLoss: r.ExemptLoss, ExemptShortfall: r.ExemptShortfall.Decimal, ShortfallStep: r.ShortfallStep.Decimal, OffMarket: r.OffMarket,
	}
	if err := adoptChanges(a, filedLimits, novation.LimitsOf(a.State), limits, novation.SetLimits); err != nil {
		return err
	}
	now := book.Rules{
		ConsentCutOff: r.ConsentCutOff.Duration, PackageTimeOut: r.PackageTimeOut.Duration,
		LargestPackage: r.LargestPackage.trades, BlockSize: r.BlockSize.Decimal, BlockSizes: sizes,
	}
	return adoptChanges(a, filedRegistration, live, now, func(tx *book.Tx, rules book.Rules) error {
		rules.House, rules.Sandbox, rules.Catalogue = live.House, live.Sandbox, live.Catalogue
		tx.SetRules(rules)
		return nil
	})
}

func (r *registrationSection) blockSizes(catalogue spec.Catalogue, live book.Rules) (map[spec.Pair]decimal.Decimal, error) {
	sizes := map[spec.Pair]decimal.Decimal{}
	for _, name := range slices.Sorted(maps.Keys(r.BlockSizes)) {
		pair, err := spec.ParsePair(name)
		if err != nil {
			return nil, fmt.Errorf("block_sizes.%s is not a pair: %w", name, err)
		}
		pair = spec.MarketPair(pair.Base, pair.Quote)
		_, repeated := sizes[pair]
		_, inForce := live.BlockSizes[pair]
		if _, listed := catalogue.Listing(pair); repeated || !listed && !inForce && !slices.Contains(catalogue.Pairs, pair) {
			return nil, fmt.Errorf("block_sizes.%s must name a pair that the house clears, and that no other key names", name)
		}
		sizes[pair] = r.BlockSizes[name].Decimal
	}
	return sizes, nil
}
