package io.sippush.internal.gateway.model;

/** The bearers, by the names that requests, status and charging records use. */
public enum Via {
  SIP,
  /** Connectionless WSP over UDP. */
  WSP,
  /** OTA-HTTP. */
  HTTP,
  SMS
}
