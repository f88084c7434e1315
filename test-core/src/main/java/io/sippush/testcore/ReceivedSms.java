package io.sippush.testcore;

/**
 * A short message that a {@link TestHandset} has had all parts of.
 *
 * @param sender a number with its plus, a short code or a name
 * @param port the destination port, such as 2948 for WAP push; 0 if it has none
 * @param text empty for 8-bit data
 * @param data the 8-bit data, which for WAP push is a WSP PDU; empty for a text
 */
public record ReceivedSms(String sender, int parts, int port, String text, byte[] data) {}
