<?xml version="1.0" encoding="UTF-8"?>
<requestExecution xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:novate:message">MSG-3</messageId>
    <sentBy>AAA</sentBy>
    <sendTo>NOVATE</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <isCorrection>false</isCorrection>
  <correlationId correlationIdScheme="urn:novate:conversation">EXERCISE-1</correlationId>
  <sequenceNumber>1</sequenceNumber>
  <optionExercise>
    <tradeIdentifier>
      <partyReference href="party1"/>
      <tradeId tradeIdScheme="urn:novate:clearing-id">T000000000002</tradeId>
    </tradeIdentifier>
    <fullExercise>true</fullExercise>
  </optionExercise>
  <party id="party1">
    <partyId partyIdScheme="urn:novate:party">NOVATE</partyId>
  </party>
</requestExecution>
