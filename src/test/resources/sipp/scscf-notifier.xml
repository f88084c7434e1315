<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.1.2, steps 5 to 8. With the variable "early" it is B.1.3: nobody is registered at first. -->
<scenario name="scscf-notifier">
  <Global variables="early"/>

  <recv request="SUBSCRIBE" rrs="true">
    <action>
      <ereg search_in="msg" regexp="^SUBSCRIBE sip:bob@example.test SIP/2.0" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Event:" regexp="^ *reg$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Accept:" regexp="application/reginfo[+]xml" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="&lt;sip:psa@example.test>" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Expires:" regexp="^ *[1-9][0-9]+$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="From:" regexp="&lt;sip:psa@example.test>;tag=.+" check_it="true" assign_to="subscriber"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[local_ip]:[local_port]>
    Expires: 3600
    Content-Length: 0

  ]]></send>

  <nop test="early" next="nobody"/>
  <nop next="registered"/>
  <label id="nobody"/>

  <send retrans="500"><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:bob@example.test>;tag=sipp
    To: [$subscriber]
    Call-ID: [call_id]
    CSeq: 1 NOTIFY
    Contact: <sip:[local_ip]:[local_port]>
    Event: reg
    Subscription-State: active;expires=3600
    Content-Type: application/reginfo+xml
    Content-Length: [len]

    <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" xmlns:gr="urn:ietf:params:xml:ns:gruuinfo" version="0" state="full">
    <registration aor="sip:bob@example.test" id="r" state="init"/>
    </reginfo>
  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="1 NOTIFY" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <label id="registered"/>

  <send retrans="500"><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:bob@example.test>;tag=sipp
    To: [$subscriber]
    Call-ID: [call_id]
    CSeq: 2 NOTIFY
    Contact: <sip:[local_ip]:[local_port]>
    Event: reg
    Subscription-State: active;expires=3600
    Content-Type: application/reginfo+xml
    Content-Length: [len]

    <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" xmlns:gr="urn:ietf:params:xml:ns:gruuinfo" version="1" state="full">
    <registration aor="sip:bob@example.test" id="r" state="active">
    <contact id="c" state="active" event="registered" expires="7200">
    <uri>sip:bob@127.0.0.1</uri>
    <unknown-param name="+sip.instance">"&lt;urn:uuid:00000000-0000-4000-8000-000000000001&gt;"</unknown-param>
    <unknown-param name="+g.oma.pusheventapp">"mms.ua,loc.ua"</unknown-param>
    <gr:pub-gruu uri="sip:bob@example.test;gr=urn:uuid:00000000-0000-4000-8000-000000000001"/>
    </contact>
    </registration>
    </reginfo>
  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="2 NOTIFY" check_it="true" assign_to="seen"/>
    </action>
  </recv>
</scenario>
