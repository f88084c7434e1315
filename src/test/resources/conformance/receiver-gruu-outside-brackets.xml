<?xml version="1.0" encoding="UTF-8"?>
<!-- Breaks 5.1 step 4 as Appendix B.2 does: gr stands outside the brackets, so the URI is no GRUU. -->
<scenario name="receiver-gruu-outside-brackets">
  <send retrans="500"><![CDATA[
    REGISTER sip:example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:bob@example.test>;tag=sipp
    To: <sip:bob@example.test>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:bob@[local_ip]:[local_port]>;+sip.instance="<urn:uuid:00000000-0000-4000-8000-000000000001>";+g.oma.pusheventapp="mms.ua"
    Expires: 3600
    Supported: gruu
    Require: pref
    Content-Length: 0

  ]]></send>
  <recv response="200"/>

  <send retrans="500"><![CDATA[
    OPTIONS sip:psa@example.test SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:bob@example.test>;tag=sipp
    To: <sip:psa@example.test>
    Call-ID: [call_id]
    CSeq: 2 OPTIONS
    Contact: <sip:bob@example.test>;gr=urn:uuid:00000000-0000-4000-8000-000000000001;+g.oma.pusheventapp="mms.ua"
    Accept-Contact: *;+g.oma.pusheventapp="mms.ua"
    Supported: gruu
    Allow: INVITE, ACK, CANCEL, OPTIONS, BYE, MESSAGE
    User-Agent: SIPp receiver/1
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
</scenario>
