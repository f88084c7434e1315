<?xml version="1.0" encoding="UTF-8"?>
<!-- Breaks 5.2 step 1: it answers 200 without a look at P-Asserted-Identity. -->
<scenario name="sender-trusting-anyone">
  <recv request="REGISTER|OPTIONS" regexp_match="true"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psa@example.test>;+g.oma.pusheventapp="mms.ua"
    Allow: OPTIONS, REGISTER, BYE
    Accept: message/external-body, application/rdf+xml
    Content-Length: 0

  ]]></send>
  <timewait milliseconds="4000"/>
</scenario>
