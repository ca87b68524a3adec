import type { Semantics } from '../../ansible/semantics';
import { Float, dictOf } from '../../python/values';
import { type Facts, type Survey, pairsOf } from './survey';

const DMI_FILES = [
  ...['bios_date', 'bios_vendor', 'bios_version', 'board_asset_tag', 'board_name', 'board_serial', 'board_vendor'],
  ...['board_version', 'chassis_asset_tag', 'chassis_serial', 'chassis_vendor', 'chassis_version', 'product_name'],
  ...['product_serial', 'product_uuid', 'product_version'],
];
/** SMBIOS chassis types, from 1. */
const FORM_FACTORS = (
  'Other,Unknown,Desktop,Low Profile Desktop,Pizza Box,Mini Tower,Tower,Portable,Laptop,Notebook,Hand Held,' +
  'Docking Station,All In One,Sub Notebook,Space-saving,Lunch Box,Main Server Chassis,Expansion Chassis,Sub Chassis,' +
  'Bus Expansion Chassis,Peripheral Chassis,RAID Chassis,Rack Mount Chassis,Sealed-case PC,Multi-system'
).split(',');
const SIZE_UNITS = ['Bytes', 'KB', 'MB', 'GB', 'TB', 'PB'];
const SECTOR_BYTES = 512;

export function dmiValue(survey: Survey, name: string): string {
  return survey.file(`/sys/devices/virtual/dmi/id/${name}`) || 'NA';
}

export function hardwareFacts(survey: Survey, { sectorsAreNumbers }: Semantics): Facts {
  const [oneMinute = 0, fiveMinutes = 0, fifteenMinutes = 0] = (survey.file('/proc/loadavg') ?? '')
    .split(' ')
    .map(Number);
  return {
    ...processorFacts(survey),
    ...memoryFacts(survey),
    ...Object.fromEntries(DMI_FILES.map((name) => [name, dmiValue(survey, name)])),
    system_vendor: dmiValue(survey, 'sys_vendor'),
    form_factor: FORM_FACTORS[Number(dmiValue(survey, 'chassis_type')) - 1] ?? 'NA',
    uptime_seconds: parseInt(survey.file('/proc/uptime') ?? '0', 10),
    loadavg: { '1m': new Float(oneMinute), '5m': new Float(fiveMinutes), '15m': new Float(fifteenMinutes) },
    mounts: mounts(survey),
    devices: new Map(
      survey
        .namesIn(/^\/sys\/block\/([^/]+)\/size$/)
        .map((name) => [name, dictOf(device(survey, name, sectorsAreNumbers))]),
    ),
  };
}

function processorFacts(survey: Survey): Facts {
  const blocks = (survey.file('/proc/cpuinfo') ?? '').split('\n\n').map((block) => pairsOf(block, ':'));
  const processors = blocks.filter((block) => block.has('processor'));
  const available = Number(survey.text('nproc')) || processors.length;
  const sockets =
    new Set(processors.flatMap((each) => each.get('physical id') ?? [])).size || processors.length || available;
  const cores = Number(processors[0]?.get('cpu cores') ?? 1);
  const threads = Math.max(1, Math.round(Number(processors[0]?.get('siblings') ?? 1) / cores));
  return {
    processor: processors.flatMap((each) =>
      ['processor', 'vendor_id', 'model name', 'cpu'].flatMap((key) => each.get(key) ?? []),
    ),
    flags: processors[0]?.get('flags')?.split(/\s+/),
    processor_count: sockets,
    processor_cores: cores,
    processor_threads_per_core: threads,
    processor_vcpus: processors.length || available,
    processor_nproc: available,
  };
}

function memoryFacts(survey: Survey): Facts {
  const info = pairsOf(survey.file('/proc/meminfo'), ':');
  if (info.size === 0) return {};
  const megabytes = (name: string): number => Math.floor(parseInt(info.get(name) ?? '0', 10) / 1024);
  const [total, free] = [megabytes('MemTotal'), megabytes('MemFree')];
  const [swapTotal, swapFree] = [megabytes('SwapTotal'), megabytes('SwapFree')];
  const reclaimable = free + megabytes('Cached') + megabytes('Buffers');
  return {
    memtotal_mb: total,
    memfree_mb: free,
    swaptotal_mb: swapTotal,
    swapfree_mb: swapFree,
    memory_mb: {
      real: { total, free, used: total - free },
      nocache: { free: reclaimable, used: total - reclaimable },
      swap: { total: swapTotal, free: swapFree, used: swapTotal - swapFree, cached: megabytes('SwapCached') },
    },
  };
}

function mounts(survey: Survey): Facts[] {
  const unescape = (text: string): string =>
    text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  const sizes = new Map(
    survey.lines('filesystems').map((line) => [line.split(' ').slice(6).join(' '), line.split(' ', 6).map(Number)]),
  );
  return (survey.file('/proc/mounts') ?? '').split('\n').flatMap((line) => {
    const [source = '', mount = '', fstype, options, dump, passno] = line.split(' ').map(unescape);
    if ((!source.startsWith('/') && !source.includes(':/')) || fstype === 'none') return [];
    const uuid = uuidOf(survey, source.split('/').at(-1)!) ?? 'N/A';
    return [
      {
        device: source,
        mount,
        fstype,
        options,
        dump: Number(dump),
        passno: Number(passno),
        uuid,
        ...usage(sizes.get(mount)),
      },
    ];
  });
}

export function usage(numbers: readonly number[] | undefined): Facts {
  if (!numbers) return {};
  const [unit = 0, blockSize, blocks = 0, freeBlocks = 0, inodes = 0, freeInodes = 0] = numbers;
  return {
    size_total: unit * blocks,
    size_available: unit * freeBlocks,
    block_size: blockSize,
    block_total: blocks,
    block_available: freeBlocks,
    block_used: blocks - freeBlocks,
    inode_total: inodes,
    inode_available: freeInodes,
    inode_used: inodes - freeInodes,
  };
}

function uuidOf(survey: Survey, deviceName: string): string | undefined {
  const line = survey.lines('uuids').find((each) => each.endsWith(`/${deviceName}`));
  return line && /(\S+) -> /.exec(line)?.[1];
}

function device(survey: Survey, name: string, sectorsAreNumbers: boolean): Facts {
  const value = (file: string): string | null => survey.file(`/sys/block/${name}/${file}`) ?? null;
  const sectorsize = value('queue/logical_block_size');
  const partitionNames = survey
    .namesIn(/^\/sys\/block\/([^/]+\/[^/]+)\/start$/)
    .filter((path) => path.startsWith(`${name}/`));
  const partitions = partitionNames.map((path): [string, Facts] => {
    const partition = path.slice(name.length + 1);
    const sectors = value(`${partition}/size`);
    const uuid = uuidOf(survey, partition) ?? null;
    return [
      partition,
      { start: value(`${partition}/start`), sectors, sectorsize: Number(sectorsize), size: sizeOf(sectors), uuid },
    ];
  });
  return {
    model: value('device/model'),
    vendor: value('device/vendor'),
    removable: value('removable'),
    rotational: value('queue/rotational'),
    scheduler_mode: /\[(.*)\]/.exec(value('queue/scheduler') ?? '')?.[1] ?? '',
    support_discard: value('queue/discard_granularity'),
    sectors: sectorsAreNumbers ? Number(value('size')) : value('size'),
    sectorsize,
    size: sizeOf(value('size')),
    partitions: Object.fromEntries(partitions),
  };
}

function sizeOf(sectors: string | null): string {
  const bytes = Number(sectors) * SECTOR_BYTES;
  const power = Math.max(
    0,
    SIZE_UNITS.findLastIndex((_, index) => bytes >= 1024 ** index),
  );
  return `${(bytes / 1024 ** power).toFixed(2)} ${SIZE_UNITS[power]}`;
}
