package reports

import (
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/spec"
)

var defaultShares = Report{
	Name: "default-shares", Title: "Shares of default losses", Summary: "What the member bears in each layer of each default, and how that arose",
	Columns: columns(accountColumns, Text.named("defaulter status"), Amount.named("loss_usd"), Text.named("layer rank"),
		Amount.named("reached_usd peers_limit_usd limit_usd amount_usd"), Text.named("working")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		for _, s := range defaults.Statements(d.view, &spec.Party{Code: member, Role: spec.RoleMember}) {
			err := emitEach(s.Shares, emit, func(share defaults.Share) Row {
				return Row{
					string(member), share.Account.Name, string(s.Member), s.Status, usd(s.Loss), string(share.Layer), string(share.Rank.Conduct),
					usd(share.Reached), usd(share.PeersLimit), usd(share.Limit), usd(share.Amount), share.Working,
				}
			})
			if err != nil {
				return err
			}
		}
		return nil
	},
}
