package api

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/changes"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of announced changes.
var (
	GetSettings = declare(http.MethodGet, "/v1/settings", membersAndOperators.on(shared).with(people.View),
		"List the rules and parameters in force, with the notice that a change of each needs", getSettings, atOnce, versioned(settingsRecord))
	GetChanges = declare(http.MethodGet, "/v1/changes", membersAndOperators.on(shared).with(people.View),
		"List the changes of rules and parameters that are to come, and those that have ended", getChanges, pagesThrough("past"), atOnce, versioned(settingsRecord))
	GetChange = declare(http.MethodGet, "/v1/changes/{id}", membersAndOperators.on(shared).with(people.View),
		"Show an announced change", getChange, atOnce, versioned(settingsRecord))
	GetChangeMargin = declare(http.MethodGet, "/v1/changes/{id}/margin", membersAndOperators.on(memberFilter).with(people.View),
		"Show what a pending change would do to each account's initial margin, cover and buffer", getChangeMargin)
	PostChange = declare(http.MethodPost, "/v1/changes", operators.with(people.Risk),
		"Announce a change of rules or parameters, or make one in an emergency", postChange, needsApproval, versioned(settingsRecord))
	WithdrawChange = declare(http.MethodPost, "/v1/changes/{id}/withdraw", operators.with(people.Risk),
		"Withdraw a change before it takes effect", withdrawChange, needsApproval, versioned(settingsRecord))
)

// SettingsInForce are in order of key.
type SettingsInForce struct {
	// NoticeEnforced says that the safeguard announce_changes is on.
	NoticeEnforced bool             `json:"notice_enforced"`
	Settings       []SettingInForce `json:"settings"`
}

// SettingInForce is one value. Earliest is the first date for which a change may be announced now, but in an emergency.
type SettingInForce struct {
	Key      string    `json:"key"`
	Value    string    `json:"value"`
	Notice   string    `json:"notice,omitempty"`
	Earliest spec.Date `json:"earliest"`
}

// SettingsRequest may narrow the settings.
type SettingsRequest struct {
	Prefix string `query:"prefix" help:"only the keys that start with this TEXT"`
}

func getSettings(c *call, in SettingsRequest) (SettingsInForce, error) {
	values, now := housedir.InForce(c.view), c.house.Now()
	out := SettingsInForce{NoticeEnforced: c.view.Safeguards().AnnounceChanges}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !strings.HasPrefix(strings.ToLower(key), strings.ToLower(in.Prefix)) {
			continue
		}
		var enforced housedir.Notice
		if out.NoticeEnforced {
			enforced = housedir.NoticeOf(key)
		}
		out.Settings = append(out.Settings, SettingInForce{key, values[key], housedir.NoticeOf(key).String(), housedir.FirstStart(key, enforced.Earliest(now))})
	}
	if len(out.Settings) == 0 {
		return out, spec.NotFound.Because("no setting starts with %.40q; leave it out to list them all", in.Prefix)
	}
	return out, nil
}

// RuleChange is some settings that take effect together at the moment At, or not at all.
type RuleChange struct {
	ID          string                `json:"id"`
	Status      changes.Status        `json:"status"`
	Settings    []housedir.Difference `json:"settings"`
	Effective   spec.Date             `json:"effective"`
	At          time.Time             `json:"at"`
	Reason      string                `json:"reason"`
	Emergency   bool                  `json:"emergency,omitempty"`
	AnnouncedAt time.Time             `json:"announced_at"`
	// Outcome is why it was withdrawn, or why it failed.
	Outcome string    `json:"outcome,omitempty"`
	EndedAt time.Time `json:"ended_at,omitzero"`
}

// RuleChanges has all that is pending, in order of effect, and a page of the rest, the last announced first.
type RuleChanges struct {
	Pending []RuleChange `json:"pending"`
	Past    []RuleChange `json:"past"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// RuleChangesRequest selects a page of the changes that have ended.
type RuleChangesRequest struct {
	Before string `query:"before" help:"read on from the CURSOR that the last page gave"`
	Limit  int    `query:"limit" default:"50" min:"1" max:"1000" help:"the largest NUMBER of past changes to show"`
}

func getChanges(c *call, in RuleChangesRequest) (RuleChanges, error) {
	out := RuleChanges{Pending: []RuleChange{}, Past: []RuleChange{}}
	waiting := map[string]bool{}
	for _, change := range changes.Pending(c.view) {
		out.Pending, waiting[change.ID] = append(out.Pending, RuleChange(change)), true
	}
	for change, err := range changes.Past(c.ctx, c.house.Archives(), in.Before) {
		switch {
		case err != nil:
			return out, err
		case waiting[change.ID]: // It has ended since the view.
		case len(out.Past) == in.Limit:
			out.Next = out.Past[in.Limit-1].ID
			return out, nil
		default:
			out.Past = append(out.Past, RuleChange(change))
		}
	}
	return out, nil
}

func getChange(c *call, in ByID[string]) (RuleChange, error) {
	change, err := changes.Find(c.ctx, c.view, c.house.Archives(), capitals(in.ID))
	return RuleChange(change), err
}

// Announcement gives new values as text, by the keys that GET /v1/settings lists. The empty text removes an entry or a row.
type Announcement struct {
	Settings map[string]string `json:"settings" required:"true"`
	// Effective may be left out only in an emergency, which then applies the change at once.
	Effective spec.Date `json:"effective,omitzero"`
	Reason    string    `json:"reason" required:"true"`
	// Emergency overrides the period of notice.
	Emergency bool `json:"emergency,omitempty"`
}

func postChange(c *call, in With[Announcement]) (RuleChange, error) {
	asked, action := in.Body, "announce change"
	if asked.Emergency {
		action = "emergency change"
	}
	change, err := c.house.Changes.Announce(c.ctx, c.cause(action, asked.Reason), changes.Request{
		Settings: asked.Settings, Effective: asked.Effective, Reason: asked.Reason, Emergency: asked.Emergency,
	})
	return RuleChange(change), err
}

func withdrawChange(c *call, in ByIDWith[string, ManualAction]) (RuleChange, error) {
	id := capitals(in.ID)
	change, err := c.house.Changes.Withdraw(c.ctx, c.cause("withdraw change", id+": "+in.Body.Reason), id, in.Body.Reason)
	return RuleChange(change), err
}

// ChangeMarginRequest names a pending change.
type ChangeMarginRequest struct {
	ID string `path:"id"`
	ByMember
}

// ChangeMargin is a change's effect on today's contracts, collateral and market, in USD.
type ChangeMargin struct {
	ID        string         `json:"id"`
	Synthetic bool           `json:"synthetic"`
	Accounts  []MarginEffect `json:"accounts"`
}

// MarginEffect is one account's initial margin, cover and buffer. Before counts the changes that come earlier, and Now does not.
type MarginEffect struct {
	Account spec.AccountID   `json:"account"`
	Now     decimal.Decimal  `json:"now"`
	Before  margin.Breakdown `json:"before"`
	After   margin.Breakdown `json:"after"`
	// Difference is positive if the change raises margin.
	Difference decimal.Decimal `json:"difference"`
	Cover      BeforeAndAfter  `json:"cover"`
	// Buffer is the MER buffer that an end of day would set.
	Buffer BeforeAndAfter `json:"buffer"`
	// Unvalued says what After leaves out for want of market data.
	Unvalued *spec.Reason `json:"unvalued,omitempty"`
}

// BeforeAndAfter is an amount once the earlier changes have applied, and with this one too.
type BeforeAndAfter struct {
	Before decimal.Decimal `json:"before"`
	After  decimal.Decimal `json:"after"`
}

func getChangeMargin(c *call, in ChangeMarginRequest) (ChangeMargin, error) {
	out := ChangeMargin{ID: capitals(in.ID), Synthetic: c.view.Rules().Sandbox, Accounts: []MarginEffect{}}
	c.dropView()
	effects, err := c.house.Changes.Preview(c.ctx, c.party, changes.Question{Change: out.ID, Member: c.scope.member()}, marginQuestions.turn)
	for _, e := range effects {
		out.Accounts = append(out.Accounts, MarginEffect{
			Account: e.Account, Now: e.Now, Before: e.Before.Margin, After: e.After.Margin, Difference: e.After.Margin.Total.Sub(e.Before.Margin.Total),
			Cover: BeforeAndAfter{e.Before.Cover, e.After.Cover}, Buffer: BeforeAndAfter{e.Before.Buffer, e.After.Buffer}, Unvalued: e.Unvalued,
		})
	}
	return out, err
}
