package reports

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/spec"
)

var fundContribution = Report{
	Name: "default-fund", Title: "Default fund contribution", Summary: "The contribution as it was last set, what it is made of, and what is held",
	Columns: columns(Text.named("member"), Date.named("set_on called_on"),
		Amount.named("sub_fund_usd stress_loss_usd tolerance_usd supplement_usd contribution_usd required_usd held_usd"),
		Text.named("currency"), Amount.named("balance called interest")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		size := fund.Latest(d.view)
		for _, c := range fund.Contributions(d.view) {
			if c.Member == member {
				return emit(Row{
					string(member), size.SetOn.String(), size.CalledOn.String(),
					usd(size.SubFund), usd(c.StressLoss), usd(c.Tolerance), usd(c.Supplement), usd(c.Amount), usd(c.Required), usd(c.Held),
					string(c.Currency), sumIn(c.Currency, c.Balances), amount(c.Currency, c.Called), sumIn(c.Currency, c.Interest),
				})
			}
		}
		return nil
	},
}

func sumIn(currency spec.Currency, amounts []spec.Money) string {
	var sum decimal.Decimal
	for _, m := range amounts {
		if m.Currency == currency {
			sum = sum.Add(m.Amount)
		}
	}
	return amount(currency, sum)
}
