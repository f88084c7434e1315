package io.sippush.internal.bearers.imssms;

import java.time.Duration;

/**
 * How SMS over IP is sent.
 *
 * @param serviceCentre a global number, which a handset shows as the SMSC's
 * @param sender a number, or a name of up to 11 characters
 * @param reportTimeout how long the handset has for its report on one part (TR1N in TS 24.011)
 */
public record ImsSmsSettings(
    String serviceCentre, String sender, int maxSegments, Duration reportTimeout) {
  public static final Duration USUAL_REPORT_TIMEOUT = Duration.ofSeconds(40);
}
