<?xml version="1.0" encoding="UTF-8"?>
<requestClearing xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:matcher:message">MSG-4</messageId>
    <sentBy>MATCHER</sentBy>
    <sendTo>NOVATE</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <isCorrection>false</isCorrection>
  <correlationId correlationIdScheme="urn:matcher:conversation">TRADE-3</correlationId>
  <sequenceNumber>1</sequenceNumber>
  <trade>
    <tradeHeader>
      <partyTradeIdentifier>
        <partyReference href="party3"/>
        <tradeId tradeIdScheme="urn:novate:source-trade-id">TRADE-3</tradeId>
      </partyTradeIdentifier>
      <tradeDate>2026-06-15</tradeDate>
    </tradeHeader>
    <fxSingleLeg>
      <exchangedCurrency1>
        <payerPartyReference href="party2"/>
        <receiverPartyReference href="party1"/>
        <paymentAmount>
          <currency>EUR</currency>
          <amount>2000000</amount>
        </paymentAmount>
      </exchangedCurrency1>
      <exchangedCurrency2>
        <payerPartyReference href="party1"/>
        <receiverPartyReference href="party2"/>
        <paymentAmount>
          <currency>USD</currency>
          <amount>2288000</amount>
        </paymentAmount>
      </exchangedCurrency2>
      <valueDate>2026-09-17</valueDate>
      <exchangeRate>
        <quotedCurrencyPair>
          <currency1>EUR</currency1>
          <currency2>USD</currency2>
          <quoteBasis>Currency2PerCurrency1</quoteBasis>
        </quotedCurrencyPair>
        <rate>1.144</rate>
      </exchangeRate>
    </fxSingleLeg>
  </trade>
  <party id="party1">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">FUNDKYKYXXX</partyId>
  </party>
  <party id="party2">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">BBBBUS33XXX</partyId>
  </party>
  <party id="party3">
    <partyId partyIdScheme="urn:novate:party">MATCHER</partyId>
  </party>
</requestClearing>
