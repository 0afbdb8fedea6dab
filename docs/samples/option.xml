<?xml version="1.0" encoding="UTF-8"?>
<requestClearing xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:matcher:message">MSG-2</messageId>
    <sentBy>MATCHER</sentBy>
    <sendTo>NOVATE</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <isCorrection>false</isCorrection>
  <correlationId correlationIdScheme="urn:matcher:conversation">TRADE-2</correlationId>
  <sequenceNumber>1</sequenceNumber>
  <trade>
    <tradeHeader>
      <partyTradeIdentifier>
        <partyReference href="party3"/>
        <tradeId tradeIdScheme="urn:novate:source-trade-id">TRADE-2</tradeId>
      </partyTradeIdentifier>
      <tradeDate>2026-06-15</tradeDate>
    </tradeHeader>
    <fxOption>
      <buyerPartyReference href="party1"/>
      <sellerPartyReference href="party2"/>
      <europeanExercise>
        <expiryDate>2026-07-15</expiryDate>
        <expiryTime>
          <hourMinuteTime>10:00:00</hourMinuteTime>
          <businessCenter>USNY</businessCenter>
        </expiryTime>
        <valueDate>2026-07-17</valueDate>
      </europeanExercise>
      <putCurrencyAmount>
        <currency>USD</currency>
        <amount>1150000</amount>
      </putCurrencyAmount>
      <callCurrencyAmount>
        <currency>EUR</currency>
        <amount>1000000</amount>
      </callCurrencyAmount>
      <strike>
        <rate>1.15</rate>
        <strikeQuoteBasis>PutCurrencyPerCallCurrency</strikeQuoteBasis>
      </strike>
      <premium>
        <payerPartyReference href="party1"/>
        <receiverPartyReference href="party2"/>
        <paymentDate>
          <adjustableDate>
            <unadjustedDate>2026-06-17</unadjustedDate>
            <dateAdjustments>
              <businessDayConvention>NONE</businessDayConvention>
            </dateAdjustments>
          </adjustableDate>
        </paymentDate>
        <paymentAmount>
          <currency>USD</currency>
          <amount>6000</amount>
        </paymentAmount>
      </premium>
    </fxOption>
  </trade>
  <party id="party1">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">AAAAGB2LXXX</partyId>
  </party>
  <party id="party2">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">BBBBUS33XXX</partyId>
  </party>
  <party id="party3">
    <partyId partyIdScheme="urn:novate:party">MATCHER</partyId>
  </party>
</requestClearing>
