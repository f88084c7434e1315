<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.1.1 steps 1 and 2 with Digest, and B.2, toward the receiver. Two calls: REGISTER and OPTIONS. -->
<scenario name="scscf-registrar">
  <recv request="OPTIONS" optional="true" next="options">
    <action>
      <ereg search_in="msg" regexp="^OPTIONS sip:psa@example.test SIP/2.0" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Route:" regexp="&lt;sip:orig@127.0.0.1:[0-9]+;lr>" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Contact:" regexp="&lt;sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001>.*[+]g.oma.pusheventapp=&quot;mms.ua&quot;" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Accept-Contact:" regexp="^ *[*];[+]g.oma.pusheventapp=&quot;mms.ua&quot;" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Supported:" regexp="gruu" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Allow:" regexp="MESSAGE" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="User-Agent:" regexp=".+" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <recv request="REGISTER">
    <action>
      <ereg search_in="msg" regexp="^REGISTER sip:example.test SIP/2.0" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Require:" regexp="^ *pref$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Supported:" regexp="gruu" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Contact:" regexp="[+]sip.instance=&quot;&lt;urn:uuid:00000000-0000-4000-8000-000000000001>&quot;.*[+]g.oma.pusheventapp=&quot;mms.ua&quot;" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 401 Unauthorized
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    WWW-Authenticate: Digest realm="example.test", nonce="4f1c9a", qop="auth", algorithm=MD5
    Content-Length: 0

  ]]></send>

  <recv request="REGISTER">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="2 REGISTER" check_it="true" assign_to="seen"/>
      <verifyauth username="bob" password="secret" assign_to="proven"/>
    </action>
  </recv>

  <nop test="proven" next="grant"/>

  <send next="end"><![CDATA[
    SIP/2.0 403 Forbidden
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <label id="grant"/>

  <send next="end"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    [last_Contact:];expires=600;pub-gruu="sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001";temp-gruu="sip:t1@example.test;gr"
    Service-Route: <sip:orig@[local_ip]:[local_port];lr>
    Content-Length: 0

  ]]></send>

  <label id="options"/>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psa@example.test>;+g.oma.pusheventapp="mms.ua"
    Allow: OPTIONS, BYE
    Content-Length: 0

  ]]></send>

  <label id="end"/>
  <nop/>
</scenario>
