<?xml version="1.0" encoding="UTF-8"?>
<!-- Breaks 6.1 step 3: the REGISTER has no Require. -->
<scenario name="receiver-without-pref">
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
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
</scenario>
