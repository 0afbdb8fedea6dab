// Package tag is the one table of the FIX fields that the house knows. Later
// fields have their FIX Latest numbers.
package tag

import "strconv"

// Tag is a field's number.
type Tag int32

// Field is a row of the table.
type Field struct {
	Name string
	// Type is the FIX data type, in QuickFIX's spelling.
	Type string
	// Values lists VALUE=MEANING with spaces between, or is empty if any value will do.
	Values string
}

var fields = map[Tag]Field{}

func define(number Tag, name, dataType, values string) Tag {
	fields[number] = Field{name, dataType, values}
	return number
}

// Field returns the tag's row, which is empty if the house does not know it.
func (t Tag) Field() Field { return fields[t] }

// String names the tag for people, as in "Symbol (55)".
func (t Tag) String() string {
	if field, known := fields[t]; known {
		return field.Name + " (" + strconv.Itoa(int(t)) + ")"
	}
	return "tag " + strconv.Itoa(int(t))
}

// The header, the trailer and the session messages.
var (
	BeginSeqNo             = define(7, "BeginSeqNo", "SEQNUM", "")
	BeginString            = define(8, "BeginString", "STRING", "")
	BodyLength             = define(9, "BodyLength", "LENGTH", "")
	CheckSum               = define(10, "CheckSum", "STRING", "")
	EndSeqNo               = define(16, "EndSeqNo", "SEQNUM", "")
	MsgSeqNum              = define(34, "MsgSeqNum", "SEQNUM", "")
	MsgType                = define(35, "MsgType", "STRING", "")
	NewSeqNo               = define(36, "NewSeqNo", "SEQNUM", "")
	PossDupFlag            = define(43, "PossDupFlag", "BOOLEAN", "")
	RefSeqNum              = define(45, "RefSeqNum", "SEQNUM", "")
	SenderCompID           = define(49, "SenderCompID", "STRING", "")
	SenderSubID            = define(50, "SenderSubID", "STRING", "")
	SendingTime            = define(52, "SendingTime", "UTCTIMESTAMP", "")
	TargetCompID           = define(56, "TargetCompID", "STRING", "")
	TargetSubID            = define(57, "TargetSubID", "STRING", "")
	Text                   = define(58, "Text", "STRING", "")
	PossResend             = define(97, "PossResend", "BOOLEAN", "")
	EncryptMethod          = define(98, "EncryptMethod", "INT", "0=NONE")
	HeartBtInt             = define(108, "HeartBtInt", "INT", "")
	TestReqID              = define(112, "TestReqID", "STRING", "")
	OnBehalfOfCompID       = define(115, "OnBehalfOfCompID", "STRING", "")
	OnBehalfOfSubID        = define(116, "OnBehalfOfSubID", "STRING", "")
	OrigSendingTime        = define(122, "OrigSendingTime", "UTCTIMESTAMP", "")
	GapFillFlag            = define(123, "GapFillFlag", "BOOLEAN", "")
	DeliverToCompID        = define(128, "DeliverToCompID", "STRING", "")
	DeliverToSubID         = define(129, "DeliverToSubID", "STRING", "")
	ResetSeqNumFlag        = define(141, "ResetSeqNumFlag", "BOOLEAN", "")
	SenderLocationID       = define(142, "SenderLocationID", "STRING", "")
	TargetLocationID       = define(143, "TargetLocationID", "STRING", "")
	OnBehalfOfLocationID   = define(144, "OnBehalfOfLocationID", "STRING", "")
	DeliverToLocationID    = define(145, "DeliverToLocationID", "STRING", "")
	LastMsgSeqNumProcessed = define(369, "LastMsgSeqNumProcessed", "SEQNUM", "")
	RefTagID               = define(371, "RefTagID", "INT", "")
	RefMsgType             = define(372, "RefMsgType", "STRING", "")
	SessionRejectReason    = define(373, "SessionRejectReason", "INT", "")
	BusinessRejectRefID    = define(379, "BusinessRejectRefID", "STRING", "")
	BusinessRejectReason   = define(380, "BusinessRejectReason", "INT", "")
	TestMessageIndicator   = define(464, "TestMessageIndicator", "BOOLEAN", "")
	Username               = define(553, "Username", "STRING", "")
	Password               = define(554, "Password", "STRING", "")
	NextExpectedMsgSeqNum  = define(789, "NextExpectedMsgSeqNum", "SEQNUM", "")
	ApplVerID              = define(1128, "ApplVerID", "STRING", "")
	DefaultApplVerID       = define(1137, "DefaultApplVerID", "STRING", "")
	SessionStatus          = define(1409, "SessionStatus", "INT", "")
)

// What a report asks for or announces, and its identifiers.
var (
	ExecID                  = define(17, "ExecID", "STRING", "")
	SecondaryExecID         = define(527, "SecondaryExecID", "STRING", "")
	TransactTime            = define(60, "TransactTime", "UTCTIMESTAMP", "")
	ExecType                = define(150, "ExecType", "CHAR", "8=REJECTED A=PENDING_NEW F=TRADE H=TRADE_CANCEL I=ORDER_STATUS")
	TradeReportTransType    = define(487, "TradeReportTransType", "INT", "0=NEW 1=CANCEL")
	PreviouslyReported      = define(570, "PreviouslyReported", "BOOLEAN", "")
	TradeReportID           = define(571, "TradeReportID", "STRING", "")
	TradeReportRefID        = define(572, "TradeReportRefID", "STRING", "")
	TotNumTradeReports      = define(748, "TotNumTradeReports", "INT", "")
	TradeReportRejectReason = define(751, "TradeReportRejectReason", "INT", "1=INVALID_PARTY 2=UNKNOWN_INSTRUMENT 3=UNAUTHORIZED 99=OTHER")
	SecondaryTradeReportID  = define(818, "SecondaryTradeReportID", "STRING", "")
	TradeReportType         = define(856, "TradeReportType", "INT", "0=SUBMIT 1=ALLEGED 2=ACCEPT 3=DECLINE")
	TrdRptStatus            = define(939, "TrdRptStatus", "INT", "0=ACCEPTED 1=REJECTED")
	TradeID                 = define(1003, "TradeID", "STRING", "")
	ClearedIndicator        = define(1832, "ClearedIndicator", "INT", "0=NOT_CLEARED 1=CLEARED 2=SUBMITTED 3=REJECTED")
	RegulatoryTradeID       = define(1903, "RegulatoryTradeID", "STRING", "")
	RegulatoryTradeIDEvent  = define(1904, "RegulatoryTradeIDEvent", "INT", "")
	RegulatoryTradeIDSource = define(1905, "RegulatoryTradeIDSource", "STRING", "")
	RegulatoryTradeIDType   = define(1906, "RegulatoryTradeIDType", "INT", "")
	NoRegulatoryTradeIDs    = define(1907, "NoRegulatoryTradeIDs", "NUMINGROUP", "")
	PackageID               = define(2489, "PackageID", "STRING", "")
)

// The terms of every product.
var (
	Currency             = define(15, "Currency", "CURRENCY", "")
	LastPx               = define(31, "LastPx", "PRICE", "")
	LastQty              = define(32, "LastQty", "QTY", "")
	Symbol               = define(55, "Symbol", "STRING", "")
	SettlDate            = define(64, "SettlDate", "LOCALMKTDATE", "")
	TradeDate            = define(75, "TradeDate", "LOCALMKTDATE", "")
	SettlCurrency        = define(120, "SettlCurrency", "CURRENCY", "")
	SettlCurrFxRate      = define(155, "SettlCurrFxRate", "FLOAT", "")
	SecurityType         = define(167, "SecurityType", "STRING", "FOR=FOREIGN_EXCHANGE FXNDF=NDF FXSPOT=SPOT FXFWD=FORWARD FXSWAP=SWAP OPT=OPTION")
	CFICode              = define(461, "CFICode", "STRING", "")
	MaturityDate         = define(541, "MaturityDate", "LOCALMKTDATE", "")
	CalculatedCcyLastQty = define(1056, "CalculatedCcyLastQty", "QTY", "")
	NoRateSources        = define(1445, "NoRateSources", "NUMINGROUP", "")
	RateSource           = define(1446, "RateSource", "INT", "0=BLOOMBERG 1=REUTERS 2=TELERATE 3=ISDA_RATE_OPTION 99=OTHER")
	RateSourceType       = define(1447, "RateSourceType", "INT", "0=PRIMARY 1=SECONDARY")
	ReferencePage        = define(1448, "ReferencePage", "STRING", "")
)

// The terms of an option.
var (
	PutOrCall             = define(201, "PutOrCall", "INT", "0=PUT 1=CALL")
	StrikePrice           = define(202, "StrikePrice", "PRICE", "")
	PosAmtType            = define(707, "PosAmtType", "STRING", "")
	PosAmt                = define(708, "PosAmt", "AMT", "")
	NoPosAmt              = define(753, "NoPosAmt", "NUMINGROUP", "")
	StrikeCurrency        = define(947, "StrikeCurrency", "CURRENCY", "")
	PositionCurrency      = define(1055, "PositionCurrency", "STRING", "")
	MaturityTime          = define(1079, "MaturityTime", "TZTIMEONLY", "")
	SettlMethod           = define(1193, "SettlMethod", "CHAR", "C=CASH P=PHYSICAL")
	ExerciseStyle         = define(1194, "ExerciseStyle", "INT", "0=EUROPEAN")
	NoPayments            = define(40212, "NoPayments", "NUMINGROUP", "")
	PaymentType           = define(40213, "PaymentType", "INT", "")
	PaymentPaySide        = define(40214, "PaymentPaySide", "INT", "")
	PaymentReceiveSide    = define(40215, "PaymentReceiveSide", "INT", "")
	PaymentCurrency       = define(40216, "PaymentCurrency", "CURRENCY", "")
	PaymentAmount         = define(40217, "PaymentAmount", "AMT", "")
	PaymentDateUnadjusted = define(40219, "PaymentDateUnadjusted", "LOCALMKTDATE", "")
	PaymentDateAdjusted   = define(40222, "PaymentDateAdjusted", "LOCALMKTDATE", "")
)

// The legs of a swap.
var (
	NoLegs                  = define(555, "NoLegs", "NUMINGROUP", "")
	LegCurrency             = define(556, "LegCurrency", "CURRENCY", "")
	LegSettlDate            = define(588, "LegSettlDate", "LOCALMKTDATE", "")
	LegSymbol               = define(600, "LegSymbol", "STRING", "")
	LegMaturityDate         = define(611, "LegMaturityDate", "LOCALMKTDATE", "")
	LegSide                 = define(624, "LegSide", "CHAR", "")
	LegLastPx               = define(637, "LegLastPx", "PRICE", "")
	LegQty                  = define(687, "LegQty", "QTY", "")
	LegCalculatedCcyLastQty = define(1074, "LegCalculatedCcyLastQty", "QTY", "")
	LegLastQty              = define(1418, "LegLastQty", "QTY", "")
)

// Sides and parties.
var (
	Account           = define(1, "Account", "STRING", "")
	ClOrdID           = define(11, "ClOrdID", "STRING", "")
	OrderID           = define(37, "OrderID", "STRING", "")
	Side              = define(54, "Side", "CHAR", "1=BUY 2=SELL")
	PartyIDSource     = define(447, "PartyIDSource", "CHAR", "")
	PartyID           = define(448, "PartyID", "STRING", "")
	PartyRole         = define(452, "PartyRole", "INT", "")
	NoPartyIDs        = define(453, "NoPartyIDs", "NUMINGROUP", "")
	NoSides           = define(552, "NoSides", "NUMINGROUP", "")
	NoRootPartyIDs    = define(1116, "NoRootPartyIDs", "NUMINGROUP", "")
	RootPartyID       = define(1117, "RootPartyID", "STRING", "")
	RootPartyIDSource = define(1118, "RootPartyIDSource", "CHAR", "")
	RootPartyRole     = define(1119, "RootPartyRole", "INT", "")
)

// Catching up.
var (
	SubscriptionRequestType = define(263, "SubscriptionRequestType", "CHAR", "")
	TradeRequestID          = define(568, "TradeRequestID", "STRING", "")
	TradeRequestType        = define(569, "TradeRequestType", "INT", "")
	NoDates                 = define(580, "NoDates", "NUMINGROUP", "")
	ClearingBusinessDate    = define(715, "ClearingBusinessDate", "LOCALMKTDATE", "")
	TradeRequestResult      = define(749, "TradeRequestResult", "INT", "")
	TradeRequestStatus      = define(750, "TradeRequestStatus", "INT", "")
	LastRptRequested        = define(912, "LastRptRequested", "BOOLEAN", "")
)

// Exercise instructions. ClearingID is our own field.
var (
	AccountType     = define(581, "AccountType", "INT", "")
	NoPositions     = define(702, "NoPositions", "NUMINGROUP", "")
	PosType         = define(703, "PosType", "STRING", "")
	LongQty         = define(704, "LongQty", "QTY", "")
	ShortQty        = define(705, "ShortQty", "QTY", "")
	PosTransType    = define(709, "PosTransType", "INT", "")
	PosReqID        = define(710, "PosReqID", "STRING", "")
	PosMaintAction  = define(712, "PosMaintAction", "INT", "")
	OrigPosReqRefID = define(713, "OrigPosReqRefID", "STRING", "")
	PosMaintRptID   = define(721, "PosMaintRptID", "STRING", "")
	PosMaintStatus  = define(722, "PosMaintStatus", "INT", "")
	PosMaintResult  = define(723, "PosMaintResult", "INT", "")
	ClearingID      = define(20001, "ClearingID", "STRING", "")
)

// Quotes. VolatilityQuoteType is our own field.
var (
	SettlType            = define(63, "SettlType", "STRING", "")
	NoMDEntries          = define(268, "NoMDEntries", "NUMINGROUP", "")
	MDEntryType          = define(269, "MDEntryType", "CHAR", "0=BID 1=OFFER H=MID_PRICE")
	MDEntryPx            = define(270, "MDEntryPx", "PRICE", "")
	MDEntryForwardPoints = define(1027, "MDEntryForwardPoints", "PRICEOFFSET", "")
	VolatilityQuoteType  = define(20002, "VolatilityQuoteType", "STRING",
		"ATM=AT_THE_MONEY RR25=RISK_REVERSAL_25 BF25=BUTTERFLY_25 RR10=RISK_REVERSAL_10 BF10=BUTTERFLY_10")
)

// News.
var (
	NoLinesOfText = define(33, "NoLinesOfText", "NUMINGROUP", "")
	OrigTime      = define(42, "OrigTime", "UTCTIMESTAMP", "")
	Headline      = define(148, "Headline", "STRING", "")
)
