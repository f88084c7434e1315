<?xml version="1.0" encoding="UTF-8"?>
<!--
  Initial filter criteria (3GPP TS 29.228 annex E) for a push server at psa.ims.example.net.
  Put these elements into the service profile, with priorities that are free there.
  DefaultHandling 0 lets a user register while the server is down.
-->
<ServiceProfile>
  <!-- Third-party REGISTER. The enclosed request gives feature tags, and the response all contacts and their GRUUs. -->
  <InitialFilterCriteria>
    <Priority>40</Priority>
    <TriggerPoint>
      <ConditionTypeCNF>0</ConditionTypeCNF>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <Method>REGISTER</Method>
      </SPT>
    </TriggerPoint>
    <ApplicationServer>
      <ServerName>sip:psa.ims.example.net:5070;transport=tcp</ServerName>
      <DefaultHandling>0</DefaultHandling>
      <Extension>
        <IncludeRegisterRequest/>
        <IncludeRegisterResponse/>
      </Extension>
    </ApplicationServer>
  </InitialFilterCriteria>

  <!-- The terminal's OPTIONS to the server's identity. Not needed where that is routed as a PSI. -->
  <InitialFilterCriteria>
    <Priority>41</Priority>
    <TriggerPoint>
      <ConditionTypeCNF>0</ConditionTypeCNF>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <Method>OPTIONS</Method>
      </SPT>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <SessionCase>0</SessionCase>
      </SPT>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <RequestURI>psa@ims\.example\.net</RequestURI>
      </SPT>
    </TriggerPoint>
    <ApplicationServer>
      <ServerName>sip:psa.ims.example.net:5070;transport=tcp</ServerName>
      <DefaultHandling>0</DefaultHandling>
    </ApplicationServer>
  </InitialFilterCriteria>

  <!-- Only with ims-sms: a handset's reports on the server's SMS. What it sends to any other URI stays the SMSC's. -->
  <InitialFilterCriteria>
    <Priority>42</Priority>
    <TriggerPoint>
      <ConditionTypeCNF>0</ConditionTypeCNF>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <Method>MESSAGE</Method>
      </SPT>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <SessionCase>0</SessionCase>
      </SPT>
      <SPT>
        <ConditionNegated>0</ConditionNegated>
        <Group>0</Group>
        <RequestURI>psa@ims\.example\.net</RequestURI>
      </SPT>
    </TriggerPoint>
    <ApplicationServer>
      <ServerName>sip:psa.ims.example.net:5070;transport=tcp</ServerName>
      <DefaultHandling>0</DefaultHandling>
    </ApplicationServer>
  </InitialFilterCriteria>
</ServiceProfile>
