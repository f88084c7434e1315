<?xml version="1.0" encoding="UTF-8"?>
<!-- Breaks 5.2 step 3: it pushes to the public identity, though OPTIONS gave a GRUU. -->
<scenario name="sender-forgetting-gruu">
  <send retrans="500"><![CDATA[
    MESSAGE [to] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:psa@example.test>;tag=sipp
    To: <[to]>
    Call-ID: [call_id]
    CSeq: 1 MESSAGE
    Accept-Contact: *;+g.oma.pusheventapp="[resource]"
    Content-Type: text/plain
    Content-Length: [len]

    Hello

  ]]></send>
  <recv response="200"/>
</scenario>
