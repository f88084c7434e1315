<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.3 toward the receiver, with the comma that the appendix has in Accept-Contact. -->
<scenario name="scscf-message">
  <send retrans="500"><![CDATA[
    MESSAGE sip:bob@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:psa@example.test>;tag=sipp
    To: <sip:bob@example.test>
    Call-ID: [call_id]
    CSeq: 1 MESSAGE
    P-Asserted-Identity: sip:psa@example.test
    Accept-Contact: *; +g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.omapush", +g.oma.pusheventapp="loc.ua"
    Content-Type: application/vnd.oma.push
    Content-Length: [len]

    for loc.ua
  ]]></send>

  <recv response="403"/>

  <send retrans="500"><![CDATA[
    MESSAGE sip:bob@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:psa@example.test>;tag=sipp
    To: <sip:bob@example.test>
    Call-ID: [call_id]
    CSeq: 2 MESSAGE
    P-Asserted-Identity: sip:psa@example.test
    Accept-Contact: *; +g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.omapush", +g.oma.pusheventapp="mms.ua"
    Content-Type: application/vnd.oma.push
    Content-Length: [len]

    for mms.ua
  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="To:" regexp="&lt;sip:bob@example.test>;tag=.+" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Content-Length:" regexp="^ *0$" check_it="true" assign_to="seen"/>
    </action>
  </recv>
</scenario>
