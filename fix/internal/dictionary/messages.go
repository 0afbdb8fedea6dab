package dictionary

import (
	"slices"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// member is a field of a message or of a group, or a group with its own members.
type member struct {
	tag      tag.Tag
	required bool
	members  []member
}

type message struct {
	name, msgType string
	members       []member
}

func required(tags ...tag.Tag) []member {
	members := optional(tags...)
	for i := range members {
		members[i].required = true
	}
	return members
}

func optional(tags ...tag.Tag) []member {
	members := make([]member, len(tags))
	for i, t := range tags {
		members[i].tag = t
	}
	return members
}

// group lists a group's members in the order sent, which QuickFIX/Go insists on.
func group(count tag.Tag, members ...[]member) []member {
	return []member{{tag: count, members: slices.Concat(members...)}}
}

func header(version spec.Protocol) []member {
	members := slices.Concat(
		required(tag.BeginString, tag.BodyLength, tag.MsgType, tag.SenderCompID, tag.TargetCompID, tag.MsgSeqNum, tag.SendingTime),
		optional(tag.PossDupFlag, tag.PossResend, tag.OrigSendingTime, tag.LastMsgSeqNumProcessed,
			tag.SenderSubID, tag.SenderLocationID, tag.TargetSubID, tag.TargetLocationID,
			tag.OnBehalfOfCompID, tag.OnBehalfOfSubID, tag.OnBehalfOfLocationID,
			tag.DeliverToCompID, tag.DeliverToSubID, tag.DeliverToLocationID),
	)
	return append(members, only(version == spec.FIX50, optional(tag.ApplVerID))...)
}

func only(condition bool, members []member) []member {
	if condition {
		return members
	}
	return nil
}

func sessionMessages(version spec.Protocol) []message {
	isFIXT := version == spec.FIX50
	return []message{
		{"Heartbeat", "0", optional(tag.TestReqID)},
		{"TestRequest", "1", required(tag.TestReqID)},
		{"ResendRequest", "2", required(tag.BeginSeqNo, tag.EndSeqNo)},
		{"Reject", "3", slices.Concat(required(tag.RefSeqNum), optional(tag.RefTagID, tag.RefMsgType, tag.SessionRejectReason, tag.Text))},
		{"SequenceReset", "4", slices.Concat(optional(tag.GapFillFlag), required(tag.NewSeqNo))},
		{"Logout", "5", slices.Concat(only(isFIXT, optional(tag.SessionStatus)), optional(tag.Text))},
		{"Logon", "A", slices.Concat(
			required(tag.EncryptMethod, tag.HeartBtInt),
			optional(tag.ResetSeqNumFlag, tag.NextExpectedMsgSeqNum, tag.TestMessageIndicator, tag.Username, tag.Password),
			only(isFIXT, slices.Concat(required(tag.DefaultApplVerID), optional(tag.SessionStatus, tag.Text))),
		)},
	}
}

func applicationMessages(version spec.Protocol) []message {
	positions := group(tag.NoPositions, optional(tag.PosType, tag.LongQty))
	return []message{
		{"TradeCaptureReport", "AE", tradeCaptureReport(version)},
		{"TradeCaptureReportAck", "AR", slices.Concat(
			required(tag.TradeReportID, tag.ExecType, tag.TrdRptStatus),
			optional(tag.TradeReportRejectReason, tag.TradeID, tag.SecondaryTradeReportID, tag.ExecID, tag.TransactTime, tag.Symbol, tag.Text),
		)},
		{"TradeCaptureReportRequest", "AD", slices.Concat(
			required(tag.TradeRequestID, tag.TradeRequestType),
			optional(tag.SubscriptionRequestType, tag.TradeID, tag.SecondaryTradeReportID, tag.ClearingBusinessDate, tag.Text),
			group(tag.NoDates, optional(tag.TradeDate, tag.TransactTime)),
		)},
		{"TradeCaptureReportRequestAck", "AQ", slices.Concat(
			required(tag.TradeRequestID, tag.TradeRequestType, tag.TradeRequestResult, tag.TradeRequestStatus),
			optional(tag.TotNumTradeReports, tag.Symbol, tag.Text),
		)},
		{"PositionMaintenanceRequest", "AL", slices.Concat(
			required(tag.PosReqID, tag.PosTransType, tag.ClearingID),
			optional(tag.PosMaintAction, tag.ClearingBusinessDate, tag.Account, tag.AccountType, tag.Symbol, tag.Currency, tag.TransactTime, tag.Text),
			positions,
		)},
		{"PositionMaintenanceReport", "AM", slices.Concat(
			required(tag.PosMaintRptID, tag.PosTransType, tag.PosReqID, tag.PosMaintAction, tag.PosMaintStatus),
			optional(tag.OrigPosReqRefID, tag.PosMaintResult, tag.ClearingBusinessDate, tag.ClearingID,
				tag.Account, tag.AccountType, tag.Symbol, tag.Currency, tag.TransactTime, tag.Text),
			positions,
		)},
		{"MarketDataSnapshotFullRefresh", "W", slices.Concat(
			required(tag.Symbol), optional(tag.SecurityType),
			group(tag.NoMDEntries, required(tag.MDEntryType), optional(tag.MDEntryPx, tag.SettlType, tag.MDEntryForwardPoints, tag.VolatilityQuoteType)),
		)},
		{"News", "B", slices.Concat(optional(tag.OrigTime), required(tag.Headline), group(tag.NoLinesOfText, required(tag.Text)))},
		{"BusinessMessageReject", "j", slices.Concat(
			required(tag.RefMsgType, tag.BusinessRejectReason),
			optional(tag.RefSeqNum, tag.BusinessRejectRefID, tag.Text),
		)},
	}
}

// tradeCaptureReport requires little, because a cancellation and a consent
// answer are trade reports too and need no terms.
func tradeCaptureReport(version spec.Protocol) []member {
	currencies := optional(tag.Currency, tag.SettlCurrency)
	parties := group(tag.NoPartyIDs, optional(tag.PartyID, tag.PartyIDSource, tag.PartyRole))
	return slices.Concat(
		required(tag.TradeReportID),
		optional(tag.TradeReportTransType, tag.TradeReportType, tag.PreviouslyReported, tag.ExecType, tag.TradeReportRefID,
			tag.TradeID, tag.SecondaryTradeReportID, tag.ExecID, tag.SecondaryExecID, tag.TransactTime, tag.TrdRptStatus, tag.ClearedIndicator,
			tag.PackageID, tag.TotNumTradeReports, tag.TradeRequestID, tag.LastRptRequested,
			tag.Symbol, tag.SecurityType, tag.MaturityDate, tag.StrikePrice, tag.StrikeCurrency, tag.CFICode,
			tag.PutOrCall, tag.SettlMethod, tag.ExerciseStyle, tag.MaturityTime,
			tag.LastQty, tag.LastPx, tag.CalculatedCcyLastQty, tag.TradeDate, tag.SettlDate),
		only(version == spec.FIX50, currencies),
		group(tag.NoRateSources, optional(tag.RateSource, tag.RateSourceType, tag.ReferencePage)),
		group(tag.NoPayments, optional(tag.PaymentType, tag.PaymentPaySide, tag.PaymentReceiveSide, tag.PaymentCurrency,
			tag.PaymentAmount, tag.PaymentDateUnadjusted, tag.PaymentDateAdjusted)),
		group(tag.NoPosAmt, optional(tag.PosAmtType, tag.PosAmt, tag.PositionCurrency)),
		group(tag.NoLegs, optional(tag.LegSymbol, tag.LegSide, tag.LegCurrency, tag.LegQty, tag.LegSettlDate,
			tag.LegLastPx, tag.LegCalculatedCcyLastQty, tag.LegLastQty)),
		group(tag.NoRootPartyIDs, optional(tag.RootPartyID, tag.RootPartyIDSource, tag.RootPartyRole)),
		group(tag.NoRegulatoryTradeIDs, optional(tag.RegulatoryTradeID, tag.RegulatoryTradeIDSource,
			tag.RegulatoryTradeIDEvent, tag.RegulatoryTradeIDType)),
		group(tag.NoSides, required(tag.Side), optional(tag.OrderID, tag.ClOrdID), parties, optional(tag.Account),
			only(version == spec.FIX44, currencies), optional(tag.SettlCurrFxRate, tag.Text)),
	)
}
