<?xml version="1.0" encoding="UTF-8"?>
<requestClearing xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:matcher:message">MSG-6</messageId>
    <sentBy>MATCHER</sentBy>
    <sendTo>NOVATE</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <isCorrection>false</isCorrection>
  <correlationId correlationIdScheme="urn:matcher:conversation">TRADE-1</correlationId>
  <sequenceNumber>1</sequenceNumber>
  <deClear>
    <tradeIdentifier>
      <partyReference href="party1"/>
      <tradeId tradeIdScheme="urn:novate:source-trade-id">TRADE-1</tradeId>
    </tradeIdentifier>
    <tradeIdentifier>
      <partyReference href="party2"/>
      <tradeId tradeIdScheme="urn:novate:clearing-id">T000000000001</tradeId>
    </tradeIdentifier>
    <effectiveDate>2026-06-15</effectiveDate>
  </deClear>
  <party id="party1">
    <partyId partyIdScheme="urn:novate:party">MATCHER</partyId>
  </party>
  <party id="party2">
    <partyId partyIdScheme="urn:novate:party">NOVATE</partyId>
  </party>
</requestClearing>
