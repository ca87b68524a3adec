# Makes a folder of small wheels the only source that pip knows, and /srv/project, which can be installed in place.
mkdir -p /srv/wheels /srv/project
cat >/srv/project/maker.py <<'END'
import zipfile

def wheel(folder, name, version, *requires):
    info = f'{name}-{version}.dist-info'
    metadata = f'Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n'
    file = f'{name}-{version}-py3-none-any.whl'
    with zipfile.ZipFile(f'{folder}/{file}', 'w') as archive:
        archive.writestr(f'{name}.py', '')
        archive.writestr(f'{info}/METADATA', metadata + ''.join(f'Requires-Dist: {one}\n' for one in requires))
        archive.writestr(f'{info}/WHEEL', 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n')
        archive.writestr(f'{info}/RECORD', '')
    return file

def build_editable(folder, config_settings=None, metadata_directory=None):
    return wheel(folder, 'ts_project', '1.0')
END
printf '[build-system]\nrequires = []\nbuild-backend = "maker"\nbackend-path = ["."]\n' >/srv/project/pyproject.toml
PYTHONPATH=/srv/project /usr/bin/python3 -B -c "
from maker import wheel
for spec in ['ts_one 1.0', 'ts_one 1.5', 'ts_one 2.0', 'ts_lib 1.0', 'ts_app 1.0 ts_lib']: wheel('/srv/wheels', *spec.split())"
echo ts-app >/srv/project/requirements.txt
rm -rf /root/.pip /root/.config/pip
printf '[global]\nno-index = true\nfind-links = /srv/wheels\ndisable-pip-version-check = true\nroot-user-action = ignore\n' >/etc/pip.conf
