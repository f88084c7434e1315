package io.sippush.internal.gateway.model;

/** How the content travels over SIP. */
public enum Mode {
  AUTO,
  PAGER,
  INDIRECT,
  SESSION
}
