<?xml version="1.0" encoding="UTF-8"?>
<clearingConfirmed xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <header>
    <messageId messageIdScheme="urn:novate:message">NOVATE-MATCHER-1</messageId>
    <inReplyTo messageIdScheme="urn:novate:message">MSG-1</inReplyTo>
    <sentBy>NOVATE</sentBy>
    <sendTo>MATCHER</sendTo>
    <creationTimestamp>2026-06-15T09:00:00Z</creationTimestamp>
  </header>
  <correlationId correlationIdScheme="urn:novate:conversation">TRADE-1</correlationId>
  <clearing>
    <submitted>
      <trade>
        <tradeHeader>
          <partyTradeIdentifier>
            <partyReference href="party3"/>
            <tradeId tradeIdScheme="urn:novate:source-trade-id">TRADE-1</tradeId>
          </partyTradeIdentifier>
          <partyTradeIdentifier>
            <partyReference href="party4"/>
            <tradeId tradeIdScheme="urn:novate:clearing-id">T000000000001</tradeId>
          </partyTradeIdentifier>
          <partyTradeInformation>
            <partyReference href="party4"/>
            <clearingStatus clearingStatusScheme="urn:novate:status">NOVATED</clearingStatus>
          </partyTradeInformation>
          <tradeDate>2026-06-15</tradeDate>
        </tradeHeader>
        <fxSingleLeg>
          <exchangedCurrency1>
            <payerPartyReference href="party2"/>
            <receiverPartyReference href="party1"/>
            <paymentAmount>
              <currency>USD</currency>
              <amount>1000000</amount>
            </paymentAmount>
          </exchangedCurrency1>
          <exchangedCurrency2>
            <payerPartyReference href="party1"/>
            <receiverPartyReference href="party2"/>
            <paymentAmount>
              <currency>INR</currency>
              <amount>96000000</amount>
            </paymentAmount>
          </exchangedCurrency2>
          <valueDate>2026-07-17</valueDate>
          <exchangeRate>
            <quotedCurrencyPair>
              <currency1>USD</currency1>
              <currency2>INR</currency2>
              <quoteBasis>Currency2PerCurrency1</quoteBasis>
            </quotedCurrencyPair>
            <rate>96</rate>
          </exchangeRate>
          <nonDeliverableSettlement>
            <settlementCurrency>USD</settlementCurrency>
            <rateSourceFixing>
              <settlementRateSource>
                <settlementRateOption>INR.FBIL/INR01</settlementRateOption>
              </settlementRateSource>
              <fixingDate>
                <unadjustedDate>2026-07-15</unadjustedDate>
                <dateAdjustments>
                  <businessDayConvention>NONE</businessDayConvention>
                </dateAdjustments>
              </fixingDate>
            </rateSourceFixing>
          </nonDeliverableSettlement>
        </fxSingleLeg>
      </trade>
    </submitted>
    <cleared>
      <trade>
        <tradeHeader>
          <partyTradeIdentifier>
            <partyReference href="party4"/>
            <tradeId tradeIdScheme="http://www.fpml.org/coding-scheme/external/unique-transaction-identifier">SBOX00NOVATE00000069C000000000001</tradeId>
          </partyTradeIdentifier>
          <partyTradeIdentifier>
            <partyReference href="party4"/>
            <tradeId tradeIdScheme="urn:novate:clearing-id">T000000000001</tradeId>
          </partyTradeIdentifier>
          <partyTradeInformation>
            <partyReference href="party5"/>
            <relatedParty>
              <partyReference href="party4"/>
              <role>ClearingOrganization</role>
            </relatedParty>
          </partyTradeInformation>
          <tradeDate>2026-06-15</tradeDate>
          <clearedDate>2026-06-15</clearedDate>
        </tradeHeader>
        <fxSingleLeg>
          <exchangedCurrency1>
            <payerPartyReference href="party4"/>
            <receiverPartyReference href="party5"/>
            <paymentAmount>
              <currency>USD</currency>
              <amount>1000000</amount>
            </paymentAmount>
          </exchangedCurrency1>
          <exchangedCurrency2>
            <payerPartyReference href="party5"/>
            <receiverPartyReference href="party4"/>
            <paymentAmount>
              <currency>INR</currency>
              <amount>96000000</amount>
            </paymentAmount>
          </exchangedCurrency2>
          <valueDate>2026-07-17</valueDate>
          <exchangeRate>
            <quotedCurrencyPair>
              <currency1>USD</currency1>
              <currency2>INR</currency2>
              <quoteBasis>Currency2PerCurrency1</quoteBasis>
            </quotedCurrencyPair>
            <rate>96</rate>
          </exchangeRate>
          <nonDeliverableSettlement>
            <settlementCurrency>USD</settlementCurrency>
            <rateSourceFixing>
              <settlementRateSource>
                <settlementRateOption>INR.FBIL/INR01</settlementRateOption>
              </settlementRateSource>
              <fixingDate>
                <unadjustedDate>2026-07-15</unadjustedDate>
                <dateAdjustments>
                  <businessDayConvention>NONE</businessDayConvention>
                </dateAdjustments>
              </fixingDate>
            </rateSourceFixing>
          </nonDeliverableSettlement>
        </fxSingleLeg>
      </trade>
    </cleared>
    <cleared>
      <trade>
        <tradeHeader>
          <partyTradeIdentifier>
            <partyReference href="party4"/>
            <tradeId tradeIdScheme="http://www.fpml.org/coding-scheme/external/unique-transaction-identifier">SBOX00NOVATE00000069C000000000002</tradeId>
          </partyTradeIdentifier>
          <partyTradeIdentifier>
            <partyReference href="party4"/>
            <tradeId tradeIdScheme="urn:novate:clearing-id">T000000000001</tradeId>
          </partyTradeIdentifier>
          <partyTradeInformation>
            <partyReference href="party6"/>
            <relatedParty>
              <partyReference href="party4"/>
              <role>ClearingOrganization</role>
            </relatedParty>
          </partyTradeInformation>
          <tradeDate>2026-06-15</tradeDate>
          <clearedDate>2026-06-15</clearedDate>
        </tradeHeader>
        <fxSingleLeg>
          <exchangedCurrency1>
            <payerPartyReference href="party6"/>
            <receiverPartyReference href="party4"/>
            <paymentAmount>
              <currency>USD</currency>
              <amount>1000000</amount>
            </paymentAmount>
          </exchangedCurrency1>
          <exchangedCurrency2>
            <payerPartyReference href="party4"/>
            <receiverPartyReference href="party6"/>
            <paymentAmount>
              <currency>INR</currency>
              <amount>96000000</amount>
            </paymentAmount>
          </exchangedCurrency2>
          <valueDate>2026-07-17</valueDate>
          <exchangeRate>
            <quotedCurrencyPair>
              <currency1>USD</currency1>
              <currency2>INR</currency2>
              <quoteBasis>Currency2PerCurrency1</quoteBasis>
            </quotedCurrencyPair>
            <rate>96</rate>
          </exchangeRate>
          <nonDeliverableSettlement>
            <settlementCurrency>USD</settlementCurrency>
            <rateSourceFixing>
              <settlementRateSource>
                <settlementRateOption>INR.FBIL/INR01</settlementRateOption>
              </settlementRateSource>
              <fixingDate>
                <unadjustedDate>2026-07-15</unadjustedDate>
                <dateAdjustments>
                  <businessDayConvention>NONE</businessDayConvention>
                </dateAdjustments>
              </fixingDate>
            </rateSourceFixing>
          </nonDeliverableSettlement>
        </fxSingleLeg>
      </trade>
    </cleared>
  </clearing>
  <party id="party1">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">AAAAGB2LXXX</partyId>
  </party>
  <party id="party2">
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso9362">BBBBUS33XXX</partyId>
  </party>
  <party id="party3">
    <partyId partyIdScheme="urn:novate:party">MATCHER</partyId>
  </party>
  <party id="party4">
    <partyId partyIdScheme="urn:novate:party">NOVATE</partyId>
    <partyId partyIdScheme="http://www.fpml.org/coding-scheme/external/iso17442">SBOX00NOVATE00000069</partyId>
  </party>
  <party id="party5">
    <partyId partyIdScheme="urn:novate:party">AAA</partyId>
  </party>
  <party id="party6">
    <partyId partyIdScheme="urn:novate:party">BBB</partyId>
  </party>
</clearingConfirmed>
