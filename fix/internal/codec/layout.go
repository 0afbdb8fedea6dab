package codec

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
)

// place says where a field that we read belongs.
type place struct {
	// group is the count tag of the field's group, or zero at the top level.
	group tag.Tag
	// alsoTop marks a group's field that may stand at the top level too.
	alsoTop bool
	// anywhere marks a field that means the same wherever it stands, and so
	// may be repeated. Whoever reads it looks at every occurrence.
	anywhere bool
	// mayBeBlank marks a field that says nothing if it is empty, and mayBeZero one that says nothing if it is zero.
	mayBeBlank, mayBeZero bool
	// loose marks a field that may stand outside its group if that has one entry, or no count.
	loose bool
	// isCount marks the count of a group that we read.
	isCount bool
	// isInteger marks a field in which FIX allows leading zeros.
	isInteger bool
}

var topLevel = []tag.Tag{
	tag.BeginString, tag.ApplVerID, tag.MsgType, tag.TargetCompID,
	tag.TradeReportID, tag.TradeReportRefID, tag.TradeReportTransType, tag.TradeReportType, tag.ExecType,
	tag.TradeID, tag.ExecID, tag.SecondaryTradeReportID, tag.PackageID, tag.TotNumTradeReports, tag.TransactTime,
	tag.Symbol, tag.SecurityType, tag.CFICode, tag.LastQty, tag.LastPx, tag.CalculatedCcyLastQty,
	tag.TradeDate, tag.SettlDate, tag.MaturityDate, tag.MaturityTime,
	tag.PosReqID, tag.PosTransType, tag.PosMaintAction, tag.ClearingID, tag.NoPositions,
	tag.PutOrCall, tag.StrikePrice, tag.StrikeCurrency, tag.SettlMethod,
	tag.NoSides, tag.NoLegs, tag.NoRootPartyIDs, tag.NoRateSources, tag.NoPayments, tag.NoPosAmt, tag.NoRegulatoryTradeIDs,
}

var groups = map[tag.Tag][]tag.Tag{
	tag.NoSides:        {tag.Side, tag.NoPartyIDs},
	tag.NoPartyIDs:     {tag.PartyID, tag.PartyIDSource, tag.PartyRole},
	tag.NoRootPartyIDs: {tag.RootPartyID, tag.RootPartyIDSource, tag.RootPartyRole},
	tag.NoRateSources:  {tag.RateSource, tag.RateSourceType, tag.ReferencePage},
	tag.NoPosAmt:       {tag.PosAmtType, tag.PosAmt, tag.PositionCurrency},
	tag.NoPositions:    {tag.PosType, tag.LongQty, tag.ShortQty},
	tag.NoLegs: {
		tag.LegSymbol, tag.LegMaturityDate, tag.LegSide, tag.LegCurrency, tag.LegQty, tag.LegLastQty,
		tag.LegSettlDate, tag.LegLastPx, tag.LegCalculatedCcyLastQty,
	},
	tag.NoPayments: {
		tag.PaymentType, tag.PaymentPaySide, tag.PaymentReceiveSide, tag.PaymentCurrency, tag.PaymentAmount,
		tag.PaymentDateUnadjusted, tag.PaymentDateAdjusted,
	},
	tag.NoRegulatoryTradeIDs: {
		tag.RegulatoryTradeID, tag.RegulatoryTradeIDSource, tag.RegulatoryTradeIDEvent, tag.RegulatoryTradeIDType,
	},
}

// FIX 4.4 has the currencies in each side, and 5.0 at the top level.
var anywhere = []tag.Tag{
	tag.Currency, tag.SettlCurrency, tag.Text, tag.Account, tag.PriceType, tag.LegPriceType,
	tag.SecondaryExecID, tag.SettlCurrFxRate, tag.NoAllocs, tag.NoLegAllocs, tag.TradeContinuation,
	tag.SideCurrency, tag.OptionExerciseExpirationTime, tag.OptionExerciseExpirationTimeBusinessCenter,
}

// looseGroups belong to the whole trade and hold no other group. An engine that
// sorts by tag puts some of their fields before the count.
var looseGroups = []tag.Tag{tag.NoRegulatoryTradeIDs, tag.NoPosAmt, tag.NoRateSources, tag.NoPayments}

// Some engines write every field that they know, with a blank or a zero where they have nothing to say.
var (
	blankIfUnset = []tag.Tag{
		tag.SecurityDesc, tag.FinancialInstrumentFullName, tag.FinancialInstrumentShortName, tag.AssetType, tag.AssetSubType,
		tag.LegSecurityDesc, tag.LegSecuritySubType, tag.LegCFICode, tag.UnderlyingCFICode, tag.UnderlyingSecurityType,
	}
	zeroIfUnset = []tag.Tag{
		tag.Factor, tag.StrikeMultiplier, tag.LegContractMultiplier, tag.SideLastQty, tag.StrikeIndexSpread, tag.LegStrikePrice,
		tag.LegOptPayoutAmount, tag.LegCapPrice, tag.LegFloorPrice, tag.OptionExerciseFrequencyPeriod,
	}
)

var places = layOut()

func layOut() map[tag.Tag]place {
	places := map[tag.Tag]place{}
	add := func(at place, tags ...tag.Tag) {
		for _, t := range tags {
			at.isCount = groups[t] != nil
			at.isInteger = t.Field().Type == "INT"
			at.alsoTop = t == tag.NoPartyIDs || t == tag.PositionCurrency
			at.mayBeZero = slices.Contains(zeroIfUnset, t)
			at.mayBeBlank = at.mayBeZero || slices.Contains(blankIfUnset, t) || slices.Contains(restated, t)
			places[t] = at
		}
	}
	add(place{anywhere: true}, slices.Concat(anywhere, restated,
		slices.Collect(maps.Keys(marks)), slices.Collect(maps.Keys(labelFields)), slices.Collect(maps.Keys(legLabelFields)))...)
	add(place{}, topLevel...)
	add(place{}, tag.ClOrdID)
	for group, members := range groups {
		add(place{group: group, loose: slices.Contains(looseGroups, group)}, members...)
	}
	return places
}
