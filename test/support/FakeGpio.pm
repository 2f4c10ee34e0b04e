# Stands in for the kernel's GPIO character devices, inside any perl that loads it through PERL5OPT (see fake-gpio.js).
# The calls and structures are those of linux/gpio.h; test/kernel runs the same code on the real driver.
#
# $FAKE_GPIO is a folder. A file gpiochipN there is a chip, and holds its label, or "denied". A file pinN that exists
# and has a name in it is held by that name. Each change of the pins is added to the file "levels", as the time in
# milliseconds, the pins' mask and their levels. Each process adds its id to "started". The file "broken" fails a set.
package FakeGpio;
use strict;
use Fcntl qw(:flock O_RDONLY);
use Time::HiRes qw(clock_gettime CLOCK_MONOTONIC);

my ($EIO, $EACCES, $EBUSY, $EINVAL) = (5, 13, 16, 22);
my $folder = $ENV{FAKE_GPIO};
my (@pins, @locks);

sub append {
  open(my $file, '>>', "$folder/$_[0]") or die $!;
  $file->autoflush(1);
  return $file;
}
sub contents { open(my $file, '<', $_[0]) or return ''; local $/; return <$file> // '' }
sub refuse { $! = $_[0]; return undef }

my $log = append('levels');
print { append('started') } "$$\n";

sub record {
  my ($bits) = @_;
  my ($mask, $levels) = (0, 0);
  for my $place (0 .. $#pins) {
    $mask |= 1 << $pins[$place];
    $levels |= ($bits >> $place & 1) << $pins[$place];
  }
  printf $log "%.4f %d %d\n", 1000 * clock_gettime(CLOCK_MONOTONIC), $mask, $levels;
  return 1;
}

# A lock on a pin's file ends with its process, as the hold on a real line does.
sub lock_pin { my $file = append("lock$_[0]"); return flock($file, LOCK_EX | LOCK_NB) ? $file : undef }
sub holder_of { contents("$folder/pin$_[0]") || (lock_pin($_[0]) ? '' : contents("$folder/consumer")) }

sub get_lines {
  my ($offsets, $consumer, $flags, $attributes, $kind, $bits, $count) = unpack('a256 Z32 Q L x20 L x4 Q @560 L', $_[0]);
  return refuse($EINVAL) unless length $_[0] == 592 && $flags == 8 && $attributes == 1 && $kind == 2;
  my @wanted = unpack("L$count", $offsets);
  return refuse($EBUSY) if grep { holder_of($_) } @wanted;
  @pins = @wanted;
  @locks = map { lock_pin($_) } @pins;
  print { append('consumer') } $consumer unless -s "$folder/consumer";
  substr($_[0], 588, 4) = pack('l', fileno $locks[0]);
  return record($bits);
}

*CORE::GLOBAL::opendir = sub (*$) { CORE::opendir($_[0], $_[1] eq '/dev' ? $folder : $_[1]) };

*CORE::GLOBAL::sysopen = sub (*$$;$) {
  my $path = $_[1] =~ s{^/dev/}{$folder/}r;
  return contents($path) eq 'denied' ? refuse($EACCES) : CORE::sysopen($_[0], $path, O_RDONLY);
};

*CORE::GLOBAL::ioctl = sub (*$$) {
  my ($file, $call) = @_;
  return -e "$folder/broken" ? refuse($EIO) : record(unpack('Q', $_[2])) if $call == 0xC010B40F;
  my $label = contents('/proc/self/fd/' . fileno $file);
  if ($call == 0x8044B401) { $_[2] = pack('a32 a32 L', 'gpiochip', $label, 28); return 1 }
  die "A chip that is not the header was asked for pins: $label" unless $label =~ /^pinctrl-/;
  return get_lines($_[2]) if $call == 0xC250B407;
  return refuse($EINVAL) unless $call == 0xC100B405;
  my $pin = unpack('x64 L', $_[2]);
  my $holder = holder_of($pin);
  $_[2] = pack('x32 a32 L x4 Q x176', $holder, $pin, $holder ? 1 : 0);
  return 1;
};

1;
