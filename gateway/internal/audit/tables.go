package audit

import "strings"

// The ranks of what follows from an act.
const money, contracts, markets = 1, 2, 3

var (
	tradeKind = &kind{
		label: "trade", owners: []string{"source", "executed_on", "buying.account", "selling.account"}, moves: true,
		omit: words("clearing_id timeline checks"), narrow: narrowTrade,
	}
	contractKind = &kind{label: "contract", owners: words("account"), moves: true, rank: contracts, omit: words("id registered_at since")}
	callKind     = &kind{label: "call", owners: words("account"), moves: true, rank: money, omit: words("id at"), key: lastPart}
	transferKind = &kind{label: "transfer", owners: words("from to"), moves: true, omit: words("id at paged"), narrow: narrowTransfer}
	changeKind   = &kind{label: "change", moves: true, omit: words("id at announced_at ended_at")}
	fixingKind   = &kind{label: "fixing", moves: true, omit: words("at currency date")}
	approvalKind = &kind{
		label: "request", owners: words("maker.party"), moves: true, key: lastPart,
		omit: words("id desk maker made_with route right whole_text digest bytes twin made_at lapses_at decided_by decided_at record"),
	}
	bulkKind     = &kind{label: "bulk work", shared: true, omit: words("members"), narrow: narrowBulkWork}
	deliveryKind = &kind{label: "delivery day", moves: true, omit: words("date")}
)

// kinds has the tables that are shown. One of the engine's that is neither here nor in bookkeeping is shown to operators under its name.
var kinds = map[string]*kind{
	"party":              {label: "party", keyed: true, omit: words("code"), subject: theKey},
	"account":            {label: "account", keyed: true, omit: words("id"), subject: theKey},
	"credential":         secretKind("secret", false),
	"fix_credential":     secretKind("fix_secret", true),
	"client_certificate": {label: "certificates", keyed: true},
	"mailbox":            {label: "email", keyed: true, omit: words("party last done")},
	"approval_choice":    {label: "second person", keyed: true, absent: "false"},
	"user":               {label: "user", owners: words("party"), omit: words("id added"), subject: theUser},
	"openid_user":        {label: "provider", keyed: true},
	"user_token":         {label: "token", secretKey: true, ends: true, owners: words("party"), omit: words("id user party made"), subject: theToken},
	"user_password":      {label: "password", keyed: true, ofUser: true, subject: theKeysUser, narrow: narrowPassword},
	"user_invitation":    {label: "invitation", keyed: true, ofUser: true, subject: theKeysUser, narrow: narrowInvitation},
	"openid_provider":    {label: "provider", keyed: true, omit: words("party")},

	"trade": tradeKind, "pending_trade": tradeKind,
	"contract": contractKind, "ended_contract": contractKind,
	"approval": approvalKind, "waiting_approval": approvalKind,
	"transfer": transferKind, "waiting_transfer": transferKind,
	"election":              {label: "election", owners: words("by"), omit: words("contract received")},
	"exercise_agent":        {label: "exercise agent", keyed: true},
	"offsetting_opt_out":    {label: "offsetting opt out", keyed: true},
	"compression_standing":  {label: "compression from", keyed: true},
	"compression_request":   {label: "compression request", owners: []string{""}},
	"reduction_participant": {label: "margin reduction", keyed: true, omit: words("at proposals")},
	"deferred_request":      {label: "waiting request", owners: words("origin.party"), omit: words("key raw origin accounts subject")},

	"entry":   {label: "entry", owners: words("from to"), rank: money, key: lastPart, narrow: narrowEntry},
	"balance": {label: "balance", keyed: true, rank: money, absent: "0", subject: thePurse, narrow: narrowBalance},
	"call":    callKind, "outstanding_call": callKind,
	"collateral_movement": {label: "movement", owners: words("account"), omit: words("at announced_at")},
	"collateral_choices":  {label: "cover", keyed: true, omit: words("member")},
	"security":            {label: "security", omit: words("isin")},
	"security_holding":    {label: "holding", keyed: true, rank: money, omit: words("isin")},
	"credit_grade":        {label: "credit grade", keyed: true},
	"additional_margin":   {label: "additional margin", keyed: true, omit: words("at by")},
	"tariff":              {label: "tariff", keyed: true},
	"conversion":          {label: "conversion", keyed: true, omit: words("account")},
	"fund_contributor":    {label: "fund", keyed: true, omit: words("member")},
	"delivery_limits":     {label: "limits", keyed: true},
	"reduction_service":   {label: "reduction service", keyed: true},
	"delivery_day":        deliveryKind, "complete_delivery_day": deliveryKind,
	"delivery_day_page": {label: "delivery day page"},

	"fixing": fixingKind, "fixing_in_use": fixingKind,
	"expiry_price":            {label: "expiry price"},
	"rate_option_replacement": {label: "rate option"},
	"market_price":            {label: "price", omit: words("at")},
	"market_quote":            {label: "quote", omit: words("at")},
	"market_close":            {label: "close", rank: markets, omit: words("date")},
	"market_history":          {label: "history", rank: markets, omit: words("date")},
	"margin_run":              {label: "margin run", omit: words("at positions margins by_part payments parts shared")},

	"member_stress_scenario": {label: "own scenario", keyed: true, omit: words("historical")},

	"default":         {label: "default", omit: words("member")},
	"default_page":    {label: "default page", rank: money},
	"default_neutral": {label: "neutral contracts of", rank: contracts},
	"auction":         {label: "auction", narrow: narrowAuction, shared: true, omit: words("id at fingerprint")},

	"pending_change": changeKind, "past_change": changeKind,
	"closure": {label: "closure", omit: words("id")},

	"rules":               {label: "rules"},
	"safeguards":          {label: "safeguards"},
	"calendar":            {label: "calendar", rank: markets, omit: words("centre")},
	"registration_limits": {label: "registration limits"},
	"close_wait":          {label: "close wait"},
	"compression_cut_off": {label: "compression cut-off"},
	"clock_target":        {label: "clock"},
	"bulk_work":           bulkKind,
}

// ofUsers are the tables that only administrators may read, as with the routes that list them.
var ofUsers = setOf(words(`user openid_user user_token user_password user_invitation openid_provider`))

// bookkeeping is what follows from the rest, or is the house's own machinery. No key here is secret.
var bookkeeping = setOf(words(`
	counter number_floor number_gap timer notice session letter letter_draft former_lei identifier idempotency_key revision
	trade_id party_trade unclaimed_trade real_trade_id package member_entry member_transfer opening_balance receipt latest_receipt
	lookup_bucket lookup_progress movement_by_time movements_listed archive_index archive_newest archive_segment bulk_batch
	approval_content approval_preview approval_digest approval_emails
	recovery told_findings opening_files filed_calendar filed_collateral filed_default filed_delivery filed_exercise filed_fixing filed_fund
	filed_margin filed_market filed_registration filed_registration_limits filed_rules filed_runs filed_treasury filed_close_wait filed_compression filed_transfer
	schedule_close schedule_failure schedule_late schedule_pause schedule_snapshot schedule_snapshot_page flatness_proof
	report_day report_page report_progress report_shifts ledger_balance ledger_checkpoint ledger_surveyed volume volume_counted accrual draft_invoice
	collateral_announcement collateral_withdrawal mer_buffer reported_shortfall security_close uncovered_stress stress_day stress_result fund_accrual
	margined_account margined_close margined_dates margined_page market_former_day
	margin_run_part mark_date mark_page late_end late_member missed_advance account_haircut sold_gain unfunded_gain overnight_alert
	market_basis market_opening market_late_history market_price_replaced market_quote_replaced
	correction_subject correction_leg correction_overdraft member_correction recent_credits security_passed doubted_credit overnight_rate overstated_collateral reversed_pay_in
	fund_sizing fund_joining run_market shift_series shift_series_stored
	confirmed_pay_in delivery_advance delivery_date delivery_reference delivery_subtotal open_settlement_event
	compression_page contract_link transfer_page transfer_reference waiting_transfer_page calendar_change_under_way default_consignment`))

// plain are shown to operators under their names, as is any table of the engine's. Their keys are known not to be secret.
var plain = setOf(words(`
	collateral_settings default_settings delivery_settings exercise_settings fixing_settings fund_settings margin_settings market_settings
	transfer_settings treasury_settings run_timetable stress_scenarios fund_pause fund_size fund_size_pending calendar_change date_adjustment
	deferred_premium settlement_event compression invoice rounding_excess correction contract_amendment right_expiry_price`))

func words(text string) []string { return strings.Fields(text) }

func lastPart(key string) string { return key[strings.LastIndexAny(key, "/ ")+1:] }
