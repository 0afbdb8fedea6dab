<?xml version="1.0" encoding="UTF-8"?>
<consentGranted xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:novate:message">MSG-5</messageId>
    <inReplyTo messageIdScheme="urn:novate:message">CONSENT/BUY/T000000000003</inReplyTo>
    <sentBy>AAA</sentBy>
    <sendTo>NOVATE</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <correlationId correlationIdScheme="urn:novate:conversation">CONSENT/BUY/T000000000003</correlationId>
</consentGranted>
