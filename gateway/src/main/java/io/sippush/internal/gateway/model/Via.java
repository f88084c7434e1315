package io.sippush.internal.gateway.model;

/** The bearers, by the names that requests, status and charging records use. */
public enum Via {
  SIP,
  /** Connectionless WSP over UDP. */
  WSP,
  /** OTA-HTTP. */
  HTTP,
  /** SMS through an SMSC. */
  SMS,
  /** SMS over IP, straight to the handset (TS 24.341). */
  IMS_SMS,
  /** Text in a plain MESSAGE (RFC 3428). */
  SIP_TEXT;

  public boolean isSms() {
    return this == SMS || this == IMS_SMS;
  }
}
