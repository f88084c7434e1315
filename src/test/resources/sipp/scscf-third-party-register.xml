<?xml version="1.0" encoding="UTF-8"?>
<!-- SIP Push B.1.1, steps 3 and 4: the S-CSCF tells the sender of a registration. -->
<scenario name="scscf-third-party-register">
  <send retrans="500"><![CDATA[
    REGISTER sip:[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 69
    From: <sip:scscf.example.test>;tag=sipp
    To: <sip:bob@example.test>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:127.0.0.1:[core_port]>
    Expires: 7200
    Content-Length: 0

  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="To:" regexp="&lt;sip:bob@example.test>;tag=.+" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Expires:" regexp="^ *7200$" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Contact:" regexp="expires=7200" check_it="true" assign_to="seen"/>
    </action>
  </recv>
</scenario>
